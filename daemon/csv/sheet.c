#include "sheet.h"

#include <csv.h>
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

typedef struct splitter {
    sheet *result;
    char *end;       /* of the cells so far */
    sheet_row row;   /* the one being read; its line is 0 until it has begun */
    unsigned column; /* of its next cell */
} splitter;

static bool is_blank(char letter)
{
    return letter == ' ' || iscntrl((unsigned char)letter);
}

static void take_cell(void *cell, size_t length, void *context)
{
    splitter *self = context;
    const char *letters = cell;
    while (length > 0 && is_blank(letters[length - 1]))
        length--;
    for (; length > 0 && is_blank(*letters); length--)
        letters++;
    for (size_t index = 0; index < length; index++)
        *self->end++ = (char)(is_blank(letters[index]) ? ' ' : letters[index]);
    *self->end++ = '\0';
    self->column++;
    if (length > 0)
        self->row.count = self->column;
}

static void end_row(int terminator, void *context)
{
    (void)terminator;
    splitter *self = context;
    if (self->row.count > 0)
        self->result->rows[self->result->count++] = self->row;
    self->row = (sheet_row){.cells = self->end};
    self->column = 0;
}

/* libcsv counts no lines, so it is given one at a time. */
static bool split_lines(splitter *self, struct csv_parser *parser, const char *text)
{
    for (unsigned line = 1; *text; line++) {
        size_t length = strcspn(text, "\n");
        length += text[length] == '\n';
        if (self->row.line == 0)
            self->row.line = line;
        if (csv_parse(parser, text, length, take_cell, end_row, self) != length)
            return false;
        text += length;
    }
    return csv_fini(parser, take_cell, end_row, self) == 0;
}

bool sheet_split(sheet *self, const char *text, char separator)
{
    size_t size = 0, lines = 1;
    for (; text[size]; size++)
        lines += text[size] == '\n';
    /* A cell's zero takes the place of its separator. */
    *self = (sheet){.separator = separator,
                    .cells = malloc(size + 1),
                    .rows = calloc(lines, sizeof *self->rows)};
    struct csv_parser parser;
    if (!self->cells || !self->rows || csv_init(&parser, CSV_REPALL_NL) != 0)
        return false;
    csv_set_delim(&parser, (unsigned char)separator);
    csv_set_blk_size(&parser, size + 1); /* it would grow a long cell in small steps */
    splitter state = {.result = self, .end = self->cells, .row = {.cells = self->cells}};
    const bool split = split_lines(&state, &parser, text);
    csv_free(&parser);
    return split;
}

void sheet_free(sheet *self)
{
    free(self->cells);
    free(self->rows);
    *self = (sheet){0};
}

const char *sheet_next_cell(const char *cell)
{
    return cell + strlen(cell) + 1;
}

const char *sheet_cell(const sheet_row *row, unsigned column)
{
    if (column >= row->count)
        return "";
    const char *cell = row->cells;
    for (; column > 0; column--)
        cell = sheet_next_cell(cell);
    return cell;
}
