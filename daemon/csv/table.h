/* A CSV table of complex values by antenna, chain or code; docs/calibration.md gives the format. */
#ifndef DAEMON_CSV_TABLE_H
#define DAEMON_CSV_TABLE_H

#include "heading.h"
#include "problem.h"

#include <hbf/common.h>

enum {
    BY_ANTENNA = 1U << COLUMN_ANTENNA,
    BY_CHAIN = 1U << COLUMN_CHAIN,
    BY_CODE = 1U << COLUMN_CODE,
    MAX_TABLE_BYTES = 1 << 28,
    MAX_TABLE_VALUES = 1 << 24,
};

typedef struct table_request {
    unsigned sizes[TABLE_AXES]; /* antennas, chains and codes; none is 0 */
    unsigned required, allowed; /* masks of axes; one at least is required */
    /* [antenna][chain], or NULL for all. One that is not used needs no row, and its value is 1
     * whatever a row says. */
    const bool *used;
} table_request;

typedef struct table {
    /* [antenna][chain][code] without the axes that are not allowed, and the same along one that
     * the file lacks. A file with neither antennas nor chains gives just [code]. */
    hbf_complex *values;
    size_t count;
    unsigned axes, from_one; /* masks: those of the file, and those that it numbers from 1 */
    char unread[200];        /* the headings of its other columns */
} table;

/* After success the caller frees the values. */
bool table_parse(table *self, const void *bytes, size_t size, const table_request *request,
                 table_problem *problem);

#endif
