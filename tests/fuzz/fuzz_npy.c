/* The header of a .npy file. */
#include "files/npy.h"
#include "fuzz.h"

#include <stdlib.h>
#include <string.h>

/* The strides reach the last byte of the data, and no further. */
static void check_extent(const stored_array *array)
{
    size_t end = array->imaginary_stride + array->part_size;
    bool empty = false;
    for (unsigned axis = 0; axis < array->rank; axis++) {
        empty |= array->shape[axis] == 0;
        end += (array->shape[axis] - 1) * array->strides[axis];
    }
    assert(array->size == (empty ? 0 : end) && array->size <= PTRDIFF_MAX);
}

/* A header that is written for the same shape reads back, unless complex64 makes it too large. */
static void check_written(const stored_array *array)
{
    char *bytes;
    size_t size;
    FILE *stream = open_memstream(&bytes, &size);
    npy_write_header(stream, array->rank, array->shape);
    assert(fclose(stream) == 0 && size % 64 == 0);
    stored_array read;
    const char *fault = npy_parse((const unsigned char *)bytes, size, &read);
    assert(!fault || strstr(fault, "large"));
    assert(read.offset == size && read.rank == array->rank);
    assert(memcmp(read.shape, array->shape, read.rank * sizeof *read.shape) == 0);
    free(bytes);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    stored_array array, shorter;
    if (npy_parse(data, size, &array))
        return 0;
    assert(array.offset <= size && array.offset <= NPY_HEAD_BYTES && array.rank <= MAX_RANK);
    assert(npy_parse(data, array.offset - 1, &shorter));
    char text[ARRAY_TEXT_BYTES];
    assert(*stored_array_text(&array, text));
    if (array.kind != NUMBER_NONE)
        check_extent(&array);
    check_written(&array);
    return 0;
}
