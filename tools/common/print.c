#include "common/print.h"

#include <printable.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

void print_escaped(FILE *stream, const char *text)
{
    while (*text) {
        const size_t length = printable_length(text);
        if (length > 0)
            fwrite(text, 1, length, stream);
        else
            fprintf(stream, "\\x%02x", (unsigned char)*text);
        text += length > 0 ? length : 1;
    }
}

char *escaped_copy(const char *text)
{
    char *copy = NULL;
    size_t size;
    FILE *stream = open_memstream(&copy, &size);
    if (stream) {
        print_escaped(stream, text);
        fclose(stream);
    }
    return copy;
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
