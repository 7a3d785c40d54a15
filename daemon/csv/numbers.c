#include "numbers.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_NUMBER_LENGTH = 100 };

/* An unwrapped phase may reach "1,080" degrees; no other value has thousands. */
static bool may_group_thousands(const char *text, column_unit unit)
{
    text += *text == '-' || *text == '+';
    return unit == UNIT_DEGREE && *text >= '1' && *text <= '9' &&
           (text[1] == ',' || text[1] == '.') && strspn(text + 2, "0123456789") == 3 &&
           text[5] != 'e' && text[5] != 'E';
}

/* strtod alone would take "nan" and hexadecimal. */
static bool parse(const char *cell, column_unit unit, double *number)
{
    char text[MAX_NUMBER_LENGTH + 1] = "";
    const size_t length = strspn(cell, "0123456789+-.,eE");
    if (length == 0 || length > MAX_NUMBER_LENGTH)
        return false;
    for (size_t index = 0; index < length; index++)
        text[index] = (char)(cell[index] == ',' ? '.' : cell[index]);
    char *end;
    *number = strtod(text, &end);
    const char *rest = cell + length + strspn(cell + length, " ");
    return *end == '\0' && isfinite(*number) &&
           (*rest == '\0' || (unit != UNIT_NONE && heading_unit(rest) == unit));
}

bool number_read(notation *seen, const sheet_row *row, const column *from, double *number,
                 table_problem *problem)
{
    const char *cell = sheet_cell(row, from->place);
    if (!*cell)
        return REFUSE(problem, row->line, "no value in the column \"%.60s\"", from->name);
    if (!parse(cell, from->unit, number))
        return REFUSE(problem, row->line, "\"%.60s\" in the column \"%.60s\" is not a number", cell,
                      from->name);
    const char *mark = strpbrk(cell, ".,");
    if (!mark)
        return true;
    sighting *first = *mark == '.' ? &seen->point : &seen->comma;
    if (!first->cell)
        *first = (sighting){cell, row->line};
    seen->mark_is_decimal |= !may_group_thousands(cell, from->unit);
    return true;
}

bool notation_check(const notation *seen, char separator, table_problem *problem)
{
    const sighting *point = &seen->point, *comma = &seen->comma;
    if (point->cell && comma->cell) {
        const sighting *later = point->line > comma->line ? point : comma;
        const sighting *earlier = later == point ? comma : point;
        return REFUSE(problem, later->line,
                      "\"%.60s\" is ambiguous beside \"%.60s\" on line %u; use one decimal mark, "
                      "and no thousands separator",
                      later->cell, earlier->cell, earlier->line);
    }
    /* Commas go with decimal points, and semicolons with decimal commas. */
    const sighting *marked = point->cell ? point : comma;
    if (!marked->cell || seen->mark_is_decimal || separator == (marked == point ? ',' : ';'))
        return true;
    return REFUSE(problem, marked->line,
                  "\"%.60s\" is ambiguous; write it without a thousands separator, or with a "
                  "fourth decimal place",
                  marked->cell);
}
