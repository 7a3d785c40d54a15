#include "printable.h"

#include <stdbool.h>
#include <stdint.h>

static bool is_printable(uint32_t code)
{
    static const struct {
        uint32_t first, last;
    } UNSAFE[] = {
        {0x00, 0x1F},           /* C0 controls */
        {0x7F, 0x9F},           /* delete, and C1 controls */
        {0x061C, 0x061C},       /* marks of direction */
        {0x200E, 0x200F},       /* the same */
        {0x2028, 0x202E},       /* line and paragraph separators, and overrides of direction */
        {0x2066, 0x2069},       /* isolates of direction */
        {0xD800, 0xDFFF},       /* surrogates */
        {0x110000, UINT32_MAX}, /* beyond Unicode */
    };
    for (size_t range = 0; range < sizeof UNSAFE / sizeof *UNSAFE; range++)
        if (code >= UNSAFE[range].first && code <= UNSAFE[range].last)
            return false;
    return true;
}

size_t printable_length(const char *text)
{
    static const uint32_t LEAST_CODE[] = {[2] = 0x80, [3] = 0x800, [4] = 0x10000};
    const unsigned char *bytes = (const unsigned char *)text;
    if (bytes[0] < 0x80)
        return is_printable(bytes[0]);
    if (bytes[0] < 0xC0 || bytes[0] >= 0xF8)
        return 0;

    const size_t length = bytes[0] < 0xE0 ? 2 : bytes[0] < 0xF0 ? 3 : 4;
    uint32_t code = bytes[0] & (0x7FU >> length);
    for (size_t at = 1; at < length; at++) {
        if ((bytes[at] & 0xC0) != 0x80)
            return 0;
        code = code << 6 | (bytes[at] & 0x3F);
    }
    return code >= LEAST_CODE[length] && is_printable(code) ? length : 0;
}
