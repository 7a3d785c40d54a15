/* Finds a table's separator, its header and the columns that matter. */
#ifndef DAEMON_CSV_LAYOUT_H
#define DAEMON_CSV_LAYOUT_H

#include "heading.h"
#include "problem.h"
#include "sheet.h"

typedef struct column {
    const char *name; /* as the file has it; NULL if the file has no such column */
    unsigned place;
    column_unit unit;
} column;

/* It has the required axes, and either a phase or both a real and an imaginary part. */
typedef struct layout {
    sheet grid;
    size_t header; /* its row */
    column columns[COLUMN_OTHER];
} layout;

/* `required` and `allowed` are masks of axes; the column of any other axis is an extra one. Free
 * the sheet whatever the result. */
bool layout_find(layout *self, const char *text, unsigned required, unsigned allowed,
                 table_problem *problem);

#endif
