#include "log.h"

#include "clock.h"

#include <limits.h>
#include <poll.h>
#include <printable.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum { ESCAPE_BYTES = 4 }; /* and no character is longer */

static atomic_bool never_waits;
static _Atomic uint64_t dropped;

void log_never_wait(void)
{
    atomic_store(&never_waits, true);
}

uint64_t log_lines_dropped(void)
{
    return atomic_load(&dropped);
}

bool log_is_due(uint64_t *next_ns)
{
    const uint64_t now = monotonic_ns();
    if (now < *next_ns)
        return false;
    *next_ns = now + NS_PER_S;
    return true;
}

/* Standard error is shared with other processes, so it is not made non-blocking. A pipe with any
 * room takes PIPE_BUF bytes whole. */
static void put_line(const char *line, size_t length)
{
    struct pollfd reader = {.fd = STDERR_FILENO, .events = POLLOUT};
    if ((atomic_load(&never_waits) && poll(&reader, 1, 0) != 1) ||
        write(STDERR_FILENO, line, length) < 0)
        atomic_fetch_add(&dropped, 1);
}

void log_line(log_level level, const char *format, ...)
{
    static const char *const PREFIXES[] = {
        [LEVEL_ERROR] = "error: ", [LEVEL_WARNING] = "warning: ", [LEVEL_INFO] = ""};

    char text[PIPE_BUF];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);

    char line[PIPE_BUF];
    char *end = line + snprintf(line, sizeof line, "hbfd: %s", PREFIXES[level]);
    for (const char *next = text; *next && end + ESCAPE_BYTES + 1 < line + sizeof line;) {
        const size_t length = printable_length(next);
        if (length > 0)
            end = mempcpy(end, next, length);
        else
            end += snprintf(end, ESCAPE_BYTES + 1, "\\x%02x", (unsigned char)*next);
        next += length > 0 ? length : 1;
    }
    *end++ = '\n';
    put_line(line, (size_t)(end - line));
}
