#include "table.h"

#include "numbers.h"
#include "text.h"

#include <complex.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* 100 dB either way, which libhbf takes however it is rounded. */
static const double LEAST_MAGNITUDE = 1e-5, MOST_MAGNITUDE = 1e5;

typedef struct place {
    unsigned along[TABLE_AXES];
} place;

typedef struct reader {
    table *result;
    const table_request *request;
    table_problem *problem;
    layout form;
    notation seen;
    unsigned shape[TABLE_AXES]; /* of the result */
    unsigned *lines;            /* in that shape: where each value came from, or 0 */
} reader;

static bool has_axis(const reader *self, unsigned axis)
{
    return self->result->axes & 1U << axis;
}

static unsigned first_number(const reader *self, unsigned axis)
{
    return self->result->from_one >> axis & 1U;
}

static size_t offset_of(const reader *self, const place *at)
{
    size_t offset = 0;
    for (unsigned axis = 0; axis < TABLE_AXES; axis++)
        offset = offset * self->shape[axis] + at->along[axis];
    return offset;
}

/* The row of the file that gives a value of the result. */
static place source_of(const reader *self, size_t offset)
{
    place at;
    for (unsigned axis = TABLE_AXES; axis-- > 0; offset /= self->shape[axis])
        at.along[axis] = has_axis(self, axis) ? (unsigned)(offset % self->shape[axis]) : 0;
    return at;
}

/* Whether any element that the row speaks for is used. */
static bool is_needed(const reader *self, const place *at)
{
    if (!self->request->used || !has_axis(self, COLUMN_ANTENNA))
        return true;
    const unsigned chains = self->request->sizes[COLUMN_CHAIN];
    const bool *used = self->request->used + at->along[COLUMN_ANTENNA] * chains;
    return has_axis(self, COLUMN_CHAIN) ? used[at->along[COLUMN_CHAIN]]
                                        : memchr(used, true, chains) != NULL;
}

typedef struct place_name {
    char text[80];
} place_name;

/* In the file's own numbering. */
static place_name name_of(const reader *self, const place *at)
{
    place_name name = {""};
    for (unsigned axis = 0; axis < TABLE_AXES; axis++) {
        const size_t used = strlen(name.text);
        if (has_axis(self, axis))
            snprintf(name.text + used, sizeof name.text - used, "%s%s %u", used ? ", " : "",
                     COLUMN_NAMES[axis], at->along[axis] + first_number(self, axis));
    }
    return name;
}

/* The next row of values after `row`, or NULL. */
static const sheet_row *next_row(const reader *self, const sheet_row *row)
{
    const sheet *grid = &self->form.grid;
    for (row = row ? row + 1 : &grid->rows[self->form.header + 1]; row < grid->rows + grid->count;
         row++)
        if (*row->cells != '#')
            return row;
    return NULL;
}

static bool read_index(reader *self, const sheet_row *row, unsigned axis, unsigned *index)
{
    const column *from = &self->form.columns[axis];
    const unsigned size = self->request->sizes[axis];
    double number;
    if (!number_read(&self->seen, row, from, &number, self->problem))
        return false;
    if (number != floor(number) || number < 0 || number > size)
        return REFUSE(self->problem, row->line,
                      "%s %.60s is out of range; expected a whole number from 0 to %u, or from 1 "
                      "to %u",
                      COLUMN_NAMES[axis], sheet_cell(row, from->place), size - 1, size);
    *index = (unsigned)number;
    return true;
}

/* Only a 0, or the size itself, makes the numbering certain. */
static bool find_numbering(reader *self, unsigned axis)
{
    const char *name = COLUMN_NAMES[axis];
    const unsigned size = self->request->sizes[axis];
    unsigned zero_line = 0, size_line = 0, index;
    for (const sheet_row *row = NULL; (row = next_row(self, row));) {
        if (!read_index(self, row, axis, &index))
            return false;
        zero_line = index == 0 ? row->line : zero_line;
        size_line = index == size ? row->line : size_line;
        if (zero_line && size_line)
            return REFUSE(self->problem, size_line,
                          "%s %u is out of range: there are %u, and line %u counts them from 0",
                          name, size, size, zero_line);
    }
    self->result->from_one |= size_line ? 1U << axis : 0;
    return zero_line || size_line ||
           REFUSE(self->problem, 0,
                  "a row is missing for %s 0 or for %s %u, so the numbering is ambiguous", name,
                  name, size);
}

/* Unquoted decimal commas between commas would move every later value by a column. */
static bool check_width(const reader *self, const sheet_row *row)
{
    const unsigned width = self->form.grid.rows[self->form.header].count;
    const char *beyond = sheet_cell(row, width);
    if (self->form.grid.separator != ',' || !*beyond || beyond[strspn(beyond, "0123456789+-.eE")])
        return true;
    return REFUSE(self->problem, row->line,
                  "more numbers than the header has columns; with decimal commas, separate the "
                  "columns by semicolons");
}

static bool read_value(reader *self, const sheet_row *row, hbf_complex *value)
{
    const column *columns = self->form.columns;
    double numbers[COLUMN_OTHER] = {[COLUMN_GAIN] = 1};
    for (unsigned role = TABLE_AXES; role < COLUMN_OTHER; role++)
        if (columns[role].name &&
            !number_read(&self->seen, row, &columns[role], &numbers[role], self->problem))
            return false;

    double complex exact = numbers[COLUMN_REAL] + I * numbers[COLUMN_IMAG];
    double magnitude = cabs(exact);
    if (columns[COLUMN_PHASE].name) {
        const double gain = numbers[COLUMN_GAIN], phase = numbers[COLUMN_PHASE];
        const bool degrees = columns[COLUMN_PHASE].unit == UNIT_DEGREE;
        magnitude = columns[COLUMN_GAIN].unit == UNIT_DB ? pow(10, gain / 20) : gain;
        exact = magnitude * cexp(I * (degrees ? remainder(phase, 360) * M_PI / 180 : phase));
    }
    if (magnitude < LEAST_MAGNITUDE || magnitude > MOST_MAGNITUDE)
        return REFUSE(self->problem, row->line,
                      "a magnitude of %g is out of range; expected %g to %g. An antenna that is "
                      "dead belongs in calibration.dead_antennas",
                      magnitude, LEAST_MAGNITUDE, MOST_MAGNITUDE);
    *value = (hbf_complex)exact;
    return true;
}

static bool read_row(reader *self, const sheet_row *row)
{
    place at = {{0}};
    for (unsigned axis = 0; axis < TABLE_AXES; axis++) {
        if (has_axis(self, axis) && !read_index(self, row, axis, &at.along[axis]))
            return false;
        at.along[axis] -= first_number(self, axis);
    }
    const size_t offset = offset_of(self, &at);
    if (self->lines[offset])
        return REFUSE(self->problem, row->line, "%s is repeated from line %u",
                      name_of(self, &at).text, self->lines[offset]);
    self->lines[offset] = row->line;
    return !is_needed(self, &at) || read_value(self, row, &self->result->values[offset]);
}

static bool fill_in(reader *self)
{
    hbf_complex *values = self->result->values;
    for (size_t offset = 0; offset < self->result->count; offset++) {
        const place at = source_of(self, offset);
        const size_t source = offset_of(self, &at);
        const bool needed = is_needed(self, &at);
        if (needed && !self->lines[source])
            return REFUSE(self->problem, 0, "a row is missing for %s", name_of(self, &at).text);
        values[offset] = needed ? values[source] : 1;
    }
    return true;
}

static bool make_room(reader *self)
{
    table *result = self->result;
    const unsigned kept = result->axes == BY_CODE ? BY_CODE : self->request->allowed;
    uint64_t count = 1;
    for (unsigned axis = 0; axis < TABLE_AXES; axis++) {
        self->shape[axis] = kept & 1U << axis ? self->request->sizes[axis] : 1;
        count *= self->shape[axis];
    }
    if (count > MAX_TABLE_VALUES)
        return REFUSE(self->problem, 0, "antennas, chains and codes make more than %d values",
                      MAX_TABLE_VALUES);
    result->count = (size_t)count;
    result->values = calloc(result->count, sizeof *result->values);
    self->lines = calloc(result->count, sizeof *self->lines);
    return (result->values && self->lines) || REFUSE(self->problem, 0, "out of memory");
}

static void list_unread(const layout *form, char *list, size_t size)
{
    const sheet_row *header = &form->grid.rows[form->header];
    const char *name = header->cells;
    for (unsigned index = 0; index < header->count; index++, name = sheet_next_cell(name)) {
        bool unread = *name != '\0';
        for (unsigned role = 0; role < COLUMN_OTHER; role++)
            unread &= form->columns[role].name != name;
        const size_t used = strlen(list);
        if (unread && used + strlen(name) + sizeof ", \"\"" <= size)
            snprintf(list + used, size - used, "%s\"%s\"", used ? ", " : "", name);
    }
}

static bool read_rows(reader *self)
{
    const layout *form = &self->form;
    if (!next_row(self, NULL))
        return REFUSE(self->problem, form->grid.rows[form->header].line,
                      "no rows below the header");
    for (const sheet_row *row = NULL; (row = next_row(self, row));)
        if (!check_width(self, row))
            return false;
    for (unsigned axis = 0; axis < TABLE_AXES; axis++) {
        self->result->axes |= form->columns[axis].name ? 1U << axis : 0;
        if (has_axis(self, axis) && !find_numbering(self, axis))
            return false;
    }
    if (!make_room(self))
        return false;
    for (const sheet_row *row = NULL; (row = next_row(self, row));)
        if (!read_row(self, row))
            return false;
    list_unread(form, self->result->unread, sizeof self->result->unread);
    return notation_check(&self->seen, form->grid.separator, self->problem) && fill_in(self);
}

bool table_parse(table *self, const void *bytes, size_t size, const table_request *request,
                 table_problem *problem)
{
    *self = (table){0};
    if (size > MAX_TABLE_BYTES)
        return REFUSE(problem, 0, "larger than %d MiB", MAX_TABLE_BYTES >> 20);
    char *text = text_decode(bytes, size, problem);
    reader state = {.result = self, .request = request, .problem = problem};
    const bool valid =
        text && layout_find(&state.form, text, request->required, request->allowed, problem) &&
        read_rows(&state);
    free(text);
    free(state.lines);
    sheet_free(&state.form.grid);
    if (!valid) {
        free(self->values);
        *self = (table){0};
    }
    return valid;
}
