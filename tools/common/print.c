#include "common/print.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

void print_escaped(FILE *stream, const char *text)
{
    for (const unsigned char *next = (const unsigned char *)text; *next; next++) {
        if (next[0] == 0xC2 && next[1] >= 0x80 && next[1] < 0xA0) /* a C1 control in UTF-8 */
            fprintf(stream, "\\u%04x", *++next);
        else if (*next < ' ' || *next == 0x7F)
            fprintf(stream, "\\x%02x", *next);
        else
            fputc(*next, stream);
    }
}

void print_diagnostic(const char *label, const char *format, ...)
{
    char text[8192];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);

    /* A progress bar may stand on the line. */
    fprintf(stderr, "%shbf: %s", is_ansi_terminal(stderr) ? "\r\033[K" : "", label);
    print_escaped(stderr, text);
    fputc('\n', stderr);
}

void *allocate(size_t count, size_t size)
{
    void *memory = calloc(count, size);
    if (!memory)
        print_error("out of memory");
    return memory;
}

bool is_ansi_terminal(FILE *stream)
{
    const char *term = getenv("TERM");
    return isatty(fileno(stream)) && term && strcmp(term, "dumb") != 0;
}
