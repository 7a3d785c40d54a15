/* Text split into rows of cells. */
#ifndef DAEMON_CSV_SHEET_H
#define DAEMON_CSV_SHEET_H

#include <stdbool.h>
#include <stddef.h>

/* Its cells are trimmed and hold no control characters. The last one is not empty. */
typedef struct sheet_row {
    const char *cells; /* one after another, each ending in a zero */
    unsigned count;
    unsigned line; /* on which it starts */
} sheet_row;

typedef struct sheet {
    char separator;
    char *cells;
    sheet_row *rows; /* without the blank ones */
    size_t count;
} sheet;

/* False if memory runs out. Free the sheet either way. */
bool sheet_split(sheet *self, const char *text, char separator);
void sheet_free(sheet *self);

/* "" past the row's end. */
const char *sheet_cell(const sheet_row *row, unsigned column);

const char *sheet_next_cell(const char *cell);

#endif
