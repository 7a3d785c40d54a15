#include "numbers.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_NUMBER_LENGTH = 100 };

static const char DIGITS[] = "0123456789";

static bool may_group_thousands(const char *text)
{
    text += *text == '-' || *text == '+';
    const size_t leading = strspn(text, DIGITS);
    return leading >= 1 && leading <= 3 && *text != '0' && text[leading] == ',' &&
           strspn(text + leading + 1, DIGITS) == 3;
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
    if (!mark) {
        seen->has_whole_value |= from->unit != UNIT_NONE;
        return true;
    }
    sighting *first = *mark == '.' ? &seen->point : &seen->comma;
    if (!first->cell)
        *first = (sighting){cell, row->line};
    seen->comma_is_decimal |= *mark == ',' && !may_group_thousands(cell);
    return true;
}

/* Among whole numbers, "1,080" may be three turns. Semicolons are there because commas are
 * decimal, and where every value has three places, so are they. */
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
    if (comma->cell && separator != ';' && !seen->comma_is_decimal && seen->has_whole_value)
        return REFUSE(problem, comma->line,
                      "\"%.60s\" is ambiguous; use a decimal point, and no thousands separator",
                      comma->cell);
    return true;
}
