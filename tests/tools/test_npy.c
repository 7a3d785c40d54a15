/* The .npy header parser on bytes. Each input has its own allocation, so ASan sees any overrun. */
#include "support/unit.h"

#include "files/npy.h"

#include <stdlib.h>
#include <string.h>

static const char HEAD[] = "\x93NUMPY\x01\x00\x3d\x00"
                           "{'descr': '>c16', 'fortran_order': True, 'shape': (2L, 30),}\n";
enum { HEAD_SIZE = sizeof HEAD - 1 };

static const char *parse(size_t size, size_t changed, unsigned char value, stored_array *array)
{
    unsigned char *bytes = malloc(size);
    for (size_t index = 0; index < size; index++)
        bytes[index] = index == changed ? value : (unsigned char)HEAD[index];
    const char *fault = npy_parse(bytes, size, array);
    free(bytes);
    return fault;
}

static void a_header_gives_the_layout(void **state)
{
    stored_array array;
    char text[ARRAY_TEXT_BYTES];
    assert_null(parse(HEAD_SIZE, SIZE_MAX, 0, &array));
    assert_string_equal(stored_array_text(&array, text), "complex128 (2, 30)");
    assert_true(array.swapped);
    assert_int_equal(array.offset, HEAD_SIZE);
    assert_int_equal(array.strides[0], 16);
    assert_int_equal(array.strides[1], 32);
    assert_int_equal(array.imaginary_stride, 8);
    assert_int_equal(array.size, 960);
}

static void every_shorter_header_is_refused(void **state)
{
    stored_array array;
    for (size_t size = 1; size < HEAD_SIZE; size++)
        assert_non_null(parse(size, SIZE_MAX, 0, &array));
}

static void any_changed_byte_is_refused_or_stays_within_the_size(void **state)
{
    for (size_t change = 0; change < 256 * (size_t)HEAD_SIZE; change++) {
        stored_array array;
        if (parse(HEAD_SIZE, change / 256, change % 256, &array) || array.size == 0)
            continue;
        size_t end = array.imaginary_stride + array.part_size;
        for (unsigned axis = 0; axis < array.rank; axis++)
            end += (array.shape[axis] - 1) * array.strides[axis];
        assert_int_equal(end, array.size);
        assert_true(array.offset <= HEAD_SIZE);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_header_gives_the_layout),
        cmocka_unit_test(every_shorter_header_is_refused),
        cmocka_unit_test(any_changed_byte_is_refused_or_stays_within_the_size),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
