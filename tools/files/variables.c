#include "files/variables.h"

#include "common/print.h"

#include <string.h>

enum { MOST_LISTED = 30 };

/* A real table of two columns is left out: it is far more often a list of coordinates. */
static bool could_be_channel(const stored_array *array)
{
    const bool is_complex = array->imaginary_stride > 0;
    return (is_complex || (stored_array_has_pairs(array) && array->rank > 2)) &&
           array->size > 2 * array->part_size;
}

/* Those that could be a channel come first, in case the list is cut. */
static void list_variables(const variable *variables, size_t count)
{
    size_t listed = 0;
    for (size_t step = 0; step < 2 * count && listed < MOST_LISTED; step++) {
        const variable *entry = &variables[step % count];
        if (could_be_channel(&entry->array) != (step < count))
            continue;
        char text[ARRAY_TEXT_BYTES];
        print_diagnostic("  ", "%-16s %s", entry->name, stored_array_text(&entry->array, text));
        listed++;
    }
    if (listed < count)
        print_diagnostic("  ", "and %zu more", count - listed);
}

const variable *choose_variable(const char *path, const variable *variables, size_t count,
                                const char *wanted)
{
    const variable *first = NULL;
    size_t matches = 0;
    for (const variable *entry = variables; entry < variables + count; entry++)
        if (wanted ? strcmp(entry->name, wanted) == 0
                   : count == 1 || could_be_channel(&entry->array))
            first = matches++ ? first : entry;
    if (matches == 1 || (wanted && first))
        return first;

    if (count == 0)
        print_error("%s holds no arrays", path);
    else if (wanted)
        print_error("%s has no variable '%s'; --variable takes one of these:", path, wanted);
    else if (first)
        print_error("%s holds %zu arrays that could be the channel; pick one, as in --variable %s:",
                    path, matches, first->name);
    else
        print_error("%s holds no array that looks like a channel, which is complex, or real with a "
                    "last axis of two; --variable takes one of these:",
                    path);
    list_variables(variables, count);
    return NULL;
}
