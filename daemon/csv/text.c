#include "text.h"

#include <iconv.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_GROWTH = 3 }; /* bytes of UTF-8 for a byte of any encoding */

static bool starts_with(const unsigned char *bytes, size_t size, const char *mark, size_t length)
{
    return size >= length && memcmp(bytes, mark, length) == 0;
}

/* NULL for an encoding of single bytes. Without a mark, the high bytes of digits give it away. */
static const char *wide_encoding(const unsigned char *bytes, size_t size)
{
    if (starts_with(bytes, size, "\xff\xfe\0\0", 4) || starts_with(bytes, size, "\0\0\xfe\xff", 4))
        return "UTF-32";
    if (starts_with(bytes, size, "\xff\xfe", 2) || starts_with(bytes, size, "\xfe\xff", 2))
        return "UTF-16";
    size_t zeros[2] = {0};
    for (size_t index = 0; index < size; index++)
        zeros[index % 2] += bytes[index] == 0;
    if (zeros[1] > size / 4 && zeros[0] < size / 8)
        return "UTF-16LE";
    return zeros[0] > size / 4 && zeros[1] < size / 8 ? "UTF-16BE" : NULL;
}

/* Whether all of it was converted; `length` says how much there is either way. */
static bool convert(const char *encoding, const void *bytes, size_t size, char *text,
                    size_t *length)
{
    *length = 0;
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return false;
    char *in = (char *)bytes, *out = text;
    size_t room = MAX_GROWTH * size;
    const bool whole = size == 0 || iconv(converter, &in, &size, &out, &room) != (size_t)-1;
    iconv_close(converter);
    *length = (size_t)(out - text);
    return whole;
}

/* No replacement is longer than what it replaces. */
static const struct {
    const char *typeset, *plain;
} SPELLINGS[] = {
    {"\r\r\n", "\n"},                                /* Python's csv module on Windows */
    {"\r\n", "\n"},   {"\r", "\n"},    {"\x1a", ""}, /* the end of a DOS file */
    {"\ufeff", ""},   {"\u200b", ""},  {"\u200e", ""},  {"\u200f", ""},
    {"\u00a0", " "},  {"\u2009", " "}, {"\u202f", " "}, {"\u3000", " "},
    {"\u2212", "-"},  {"\u2013", "-"}, {"\u00ba", "°"}, {"\u02da", "°"},
};

/* Returns the number of the line on which the text ends. */
static unsigned respell(char *text)
{
    const size_t count = sizeof SPELLINGS / sizeof *SPELLINGS;
    unsigned line = 1;
    char *out = text;
    for (const char *in = text; *in;) {
        size_t kind = *in >= ' ' && *in <= '~' ? count : 0;
        while (kind < count &&
               strncmp(in, SPELLINGS[kind].typeset, strlen(SPELLINGS[kind].typeset)) != 0)
            kind++;
        const char *plain = kind < count ? SPELLINGS[kind].plain : in;
        const size_t length = kind < count ? strlen(plain) : 1;
        in += kind < count ? strlen(SPELLINGS[kind].typeset) : 1;
        line += *plain == '\n';
        memmove(out, plain, length);
        out += length;
    }
    *out = '\0';
    return line;
}

/* The choice of code page cannot change a number, and Latin-1 takes any byte. */
static bool decode(const void *bytes, size_t size, char *text, table_problem *problem)
{
    if (starts_with(bytes, size, "PK\3\4", 4) || starts_with(bytes, size, "\xd0\xcf\x11\xe0", 4))
        return REFUSE(problem, 0, "this is a workbook or an archive; save the sheet as CSV");
    const char *wide = wide_encoding(bytes, size);
    size_t length;
    const bool whole = wide ? convert(wide, bytes, size, text, &length)
                            : convert("UTF-8", bytes, size, text, &length) ||
                                  convert("WINDOWS-1252", bytes, size, text, &length) ||
                                  convert("ISO-8859-1", bytes, size, text, &length);
    text[length] = '\0';
    const bool has_zero = strlen(text) < length;
    const unsigned line = respell(text);
    if (!whole)
        return REFUSE(problem, line, "cannot be decoded as %s", wide ? wide : "UTF-8");
    return !has_zero || REFUSE(problem, line, "a zero byte; this is not a text file");
}

char *text_decode(const void *bytes, size_t size, table_problem *problem)
{
    char *text = malloc(MAX_GROWTH * size + 1);
    if (text ? decode(bytes, size, text, problem) : REFUSE(problem, 0, "out of memory"))
        return text;
    free(text);
    return NULL;
}
