/* The checks that a v5 MAT file must pass before matio reads it. */
#include "files/mat_elements.h"
#include "fuzz.h"

#include <string.h>

enum { HEADER_BYTES = 128, TAG_BYTES = 8 };

static bool passes(const uint8_t *data, size_t size)
{
    input_file file;
    const bool passed =
        input_file_open(&file, file_of((fuzz_input){data, size})) && mat_check_elements(&file);
    input_file_close(&file);
    return passed;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (!passes(data, size))
        return 0;
    assert(size >= HEADER_BYTES);
    const bool little = memcmp(data + HEADER_BYTES - 4, "\0\1IM", 4) == 0;
    if (size < HEADER_BYTES + TAG_BYTES ||
        (!little && memcmp(data + HEADER_BYTES - 4, "\1\0MI", 4) != 0))
        return 0;

    /* The first variable is all there, passes alone, and fails without its last byte. */
    uint32_t length;
    memcpy(&length, data + HEADER_BYTES + sizeof length, sizeof length);
    const size_t end =
        (size_t)(little ? length : __builtin_bswap32(length)) + HEADER_BYTES + TAG_BYTES;
    assert(end <= size && passes(data, end));
    assert(length == 0 || !passes(data, end - 1));
    return 0;
}
