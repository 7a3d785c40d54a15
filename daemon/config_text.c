#include "config_text.h"

#include "csv/text.h"
#include "log.h"

#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_FILE_BYTES = 1 << 20, INT64_DIGITS = 18 };

/* The length of the comment, string, name or number that starts here, or else 1. */
static size_t token_length(const char *text)
{
    size_t length = 1;
    if (*text == '#' || strncmp(text, "//", 2) == 0)
        return strcspn(text, "\n");
    if (strncmp(text, "/*", 2) == 0) {
        const char *end = strstr(text + 2, "*/");
        return end ? (size_t)(end + 2 - text) : strlen(text);
    }
    if (*text == '"') {
        while (text[length] && text[length] != '"')
            length += text[length] == '\\' && text[length + 1] ? 2 : 1;
        return length + (text[length] == '"');
    }
    while ((isalnum((unsigned char)*text) || *text == '.') && text[length] &&
           (isalnum((unsigned char)text[length]) || strchr("._+-", text[length])))
        length++;
    return length;
}

/* libconfig 1.5 silently wraps an integer without an L at 32 bits, and one with it at 64. */
static const char *integer_suffix(const char *token, size_t length)
{
    if (strspn(token, "0123456789") == length)
        return length > INT64_DIGITS ? ".0" : "L";
    const bool hexadecimal =
        length > 2 && token[0] == '0' && tolower((unsigned char)token[1]) == 'x';
    return hexadecimal && strspn(token + 2, "0123456789abcdefABCDEF") == length - 2 ? "L" : "";
}

/* Square brackets become round ones, within which 1 may stand beside 2.5. */
static bool rewrite(const char *path, const char *text, FILE *out)
{
    unsigned line = 1;
    for (size_t length; *text; text += length) {
        length = token_length(text);
        if (*text == '@') {
            log_line(LEVEL_ERROR,
                     "%s:%u: @include is not supported; expected all keys in this file", path,
                     line);
            return false;
        }
        if (*text == '[' || *text == ']')
            fputc(*text == '[' ? '(' : ')', out);
        else
            fprintf(out, "%.*s%s", (int)length, text, integer_suffix(text, length));
        for (size_t at = 0; at < length; at++)
            line += text[at] == '\n';
    }
    fputc('\n', out); /* libconfig wants one after a last comment */
    return true;
}

static char *read_decoded(const char *path)
{
    FILE *stream = fopen(path, "re");
    char *bytes = stream ? malloc(MAX_FILE_BYTES) : NULL, *text = NULL;
    const size_t size = bytes ? fread(bytes, 1, MAX_FILE_BYTES, stream) : 0;
    table_problem problem = {0};
    if (!bytes || ferror(stream) || size == MAX_FILE_BYTES)
        log_line(LEVEL_ERROR, "cannot read %s: %s", path,
                 strerror(size == MAX_FILE_BYTES ? EFBIG : errno));
    else if (!(text = text_decode(bytes, size, &problem)))
        log_line(LEVEL_ERROR, "cannot read %s: it is not a text file", path);
    if (stream)
        fclose(stream);
    free(bytes);
    return text;
}

char *config_text_read(const char *path)
{
    char *decoded = read_decoded(path), *text = NULL;
    size_t size;
    FILE *out = decoded ? open_memstream(&text, &size) : NULL;
    const bool rewritten = out && rewrite(path, decoded, out);
    free(decoded);
    if (out && fclose(out) == 0 && rewritten)
        return text;
    free(text);
    return NULL;
}
