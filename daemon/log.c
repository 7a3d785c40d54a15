#include "log.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>

enum { LINE_BYTES = 2048, ESCAPE_BYTES = 4 };

void log_line(log_level level, const char *format, ...)
{
    static const char *const PREFIXES[] = {
        [LEVEL_ERROR] = "error: ", [LEVEL_WARNING] = "warning: ", [LEVEL_INFO] = ""};

    char text[LINE_BYTES];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);

    char escaped[LINE_BYTES * ESCAPE_BYTES];
    char *end = escaped;
    for (const char *next = text; *next; next++) {
        if (iscntrl((unsigned char)*next))
            end += snprintf(end, ESCAPE_BYTES + 1, "\\x%02x", (unsigned char)*next);
        else
            *end++ = *next;
    }
    *end = '\0';
    fprintf(stderr, "hbfd: %s%s\n", PREFIXES[level], escaped);
}
