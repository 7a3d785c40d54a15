/* The numbers in a table's cells, with a decimal point or a decimal comma. */
#ifndef DAEMON_CSV_NUMBERS_H
#define DAEMON_CSV_NUMBERS_H

#include "layout.h"

typedef struct sighting {
    const char *cell;
    unsigned line;
} sighting;

/* How a file has written its numbers so far. It starts zeroed. */
typedef struct notation {
    sighting point, comma; /* the first with each mark */
    bool mark_is_decimal;  /* one stood where no thousands separator would */
} notation;

/* A finite number, which the column's own unit may follow. */
bool number_read(notation *seen, const sheet_row *row, const column *from, double *number,
                 table_problem *problem);

/* Call it after the last number: false if a mark might have separated thousands. */
bool notation_check(const notation *seen, char separator, table_problem *problem);

#endif
