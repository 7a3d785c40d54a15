#include "common/lists.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define REFUSE(...) (usage_error(__VA_ARGS__), false)

/* False when the list is full. */
static bool insert_number(number_list *list, double value)
{
    unsigned place = 0;
    while (place < list->count && list->values[place] < value)
        place++;
    if (place < list->count && list->values[place] == value)
        return true;
    if (list->count == MAX_NUMBERS)
        return false;
    memmove(list->values + place + 1, list->values + place, (list->count - place) * sizeof value);
    list->values[place] = value;
    list->count++;
    return true;
}

typedef struct range {
    double first, step, last;
} range;

/* Moves `text` on to the comma or the end that follows the item. */
static bool take_range(const char **text, range *item)
{
    double parts[3];
    unsigned count = 0;
    do {
        const char *start = *text + (count > 0);
        char *end;
        parts[count] = strtod(start, &end);
        if (end == start || !isfinite(parts[count++]))
            return false;
        *text = end;
    } while (count < 3 && **text == ':');
    if (count == 2 || (**text != ',' && **text != '\0'))
        return false;
    *item = (range){parts[0], count == 3 ? parts[1] : 1, parts[count - 1]};
    return item->step != 0 && (item->last - item->first) / item->step >= 0;
}

static bool obeys(range item, number_rule rule)
{
    return fmin(item.first, item.last) >= rule.least && fmax(item.first, item.last) <= rule.most &&
           (!rule.whole || (item.first == rint(item.first) && item.step == rint(item.step)));
}

static bool insert_range(number_list *list, range item)
{
    /* Steps such as 0.1 are not exact, so a hair is allowed at the last value and around 0. */
    const double hair = 1e-9, steps = (item.last - item.first) / item.step + hair;
    if (steps >= MAX_NUMBERS)
        return false;
    for (unsigned index = 0; index <= (unsigned)steps; index++) {
        const double value = item.first + index * item.step;
        if (!insert_number(list, index > 0 && fabs(value / item.step) < hair ? 0 : value))
            return false;
    }
    return true;
}

bool read_numbers(const command_line *line, const char *flag, const char *text, number_rule rule,
                  number_list *list)
{
    const char *kind = rule.whole ? "integer" : "number", *next = text;
    list->count = 0;
    do {
        range item;
        const bool valid = take_range(&next, &item) && obeys(item, rule);
        if (rule.single && (!valid || *next || item.first != item.last))
            return REFUSE(line, "--%s takes one %s from %g to %g here, not '%s'", flag, kind,
                          rule.least, rule.most, text);
        if (!valid)
            return REFUSE(line,
                          "--%s takes %ss from %g to %g, as A,B,C or FIRST:STEP:LAST, not '%s'",
                          flag, kind, rule.least, rule.most, text);
        if (!insert_range(list, item))
            return REFUSE(line, "--%s takes at most %d values", flag, MAX_NUMBERS);
    } while (*next++ == ',');
    return true;
}

static bool refuse_name(const command_line *line, const char *flag, const char *const *names,
                        const char *name, size_t length)
{
    char known[256] = "";
    for (const char *const *next = names; *next; next++)
        snprintf(known + strlen(known), sizeof known - strlen(known), " %s", *next);
    return REFUSE(line, "--%s does not know '%.*s'; it knows:%s", flag, (int)length, name, known);
}

bool read_names(const command_line *line, const char *flag, const char *text,
                const char *const *names, name_list *list)
{
    bool seen[MAX_NAMES] = {0};
    list->count = 0;
    do {
        const size_t length = strcspn(text, ",");
        unsigned index = 0;
        while (names[index] &&
               (strlen(names[index]) != length || strncasecmp(names[index], text, length) != 0))
            index++;
        if (!names[index])
            return refuse_name(line, flag, names, text, length);
        if (!seen[index])
            list->values[list->count++] = index;
        seen[index] = true;
        text += length;
    } while (*text++ == ',');
    return true;
}

bool read_name(const command_line *line, const char *flag, const char *text,
               const char *const *names, unsigned *index)
{
    name_list list;
    if (!read_names(line, flag, text, names, &list))
        return false;
    *index = list.values[0];
    return list.count == 1 || REFUSE(line, "--%s takes one name here, not '%s'", flag, text);
}
