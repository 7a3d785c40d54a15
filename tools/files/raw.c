#include "files/raw.h"

#include "common/print.h"

#include <stdlib.h>
#include <string.h>

/* A first size that is left open becomes 0. */
static bool parse_shape(const char *text, stored_array *array)
{
    do {
        text += strspn(text, " ");
        char *end;
        const long long size = strtoll(text, &end, 10);
        const bool is_open = size == -1 && array->rank == 0;
        if (array->rank == MAX_RANK || (size < 1 && !is_open))
            return false;
        array->shape[array->rank++] = is_open ? 0 : (size_t)size;
        text = end;
    } while (*text++ == ',');
    return text[-1] == '\0';
}

bool raw_describe(const input_file *file, const char *shape, stored_array *array)
{
    *array = (stored_array){.kind = NUMBER_FLOAT, .part_size = sizeof(float)};
    if (!parse_shape(shape, array))
        return FAIL("--shape takes sizes as in 100,20,4,16, of which the first may be -1 for as "
                    "many as the file holds; not '%s'",
                    shape);
    if (!stored_array_lay_out(array, true, LAYOUT_C))
        return FAIL("--shape %s is impossibly large", shape);

    const size_t each = array->strides[0], whole = file->size / each, rest = file->size % each;
    if (array->shape[0] == 0 && whole > 0 && rest > 0)
        return FAIL("%s does not fit --shape %s: it holds %zu times %zu bytes, and %zu more. If it "
                    "was cut short, give %zu in place of -1",
                    file->path, shape, whole, each, rest, whole);
    if (whole == 0 || (array->shape[0] > 0 && array->shape[0] != whole))
        return FAIL("%s does not fit --shape %s: its %zu bytes make a first size of %zu, at %zu "
                    "bytes each",
                    file->path, shape, file->size, whole, each);
    if (rest > 0)
        print_warning("%s: its last %zu bytes are not read", file->path, rest);
    array->shape[0] = whole;
    array->size = whole * each;
    return true;
}
