#include "log.h"

#include "clock.h"

#include <limits.h>
#include <poll.h>
#include <printable.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <systemd/sd-daemon.h>
#include <unistd.h>

enum { ESCAPE_BYTES = 4 }; /* and no character is longer */

static atomic_bool never_waits;
static _Atomic uint64_t dropped;
static bool is_journal;
static _Thread_local char first_error[LOG_CAUSE_BYTES];

/* The variable is inherited, also by a process whose standard error has been led elsewhere. */
void log_find_journal(void)
{
    const char *journal = getenv("JOURNAL_STREAM");
    struct stat stream;
    if (!journal || fstat(STDERR_FILENO, &stream) != 0)
        return;
    char own[sizeof "18446744073709551615:18446744073709551615"];
    snprintf(own, sizeof own, "%ju:%ju", (uintmax_t)stream.st_dev, (uintmax_t)stream.st_ino);
    is_journal = strcmp(journal, own) == 0;
}

const char *log_first_error(void)
{
    return first_error;
}

void log_forget_errors(void)
{
    *first_error = '\0';
}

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

/* Copies as many whole characters as fit, and returns the zero that follows them. */
static char *escape(char *end, const char *limit, const char *text)
{
    while (*text && end + ESCAPE_BYTES + 1 < limit) {
        const size_t length = printable_length(text);
        if (length > 0)
            end = mempcpy(end, text, length);
        else
            end += snprintf(end, ESCAPE_BYTES + 1, "\\x%02x", (unsigned char)*text);
        text += length > 0 ? length : 1;
    }
    *end = '\0';
    return end;
}

void log_line(log_level level, const char *format, ...)
{
    static const struct {
        const char *priority, *word;
    } LEVELS[] = {[LEVEL_ERROR] = {SD_ERR, "error: "},
                  [LEVEL_WARNING] = {SD_WARNING, "warning: "},
                  [LEVEL_INFO] = {SD_INFO, ""}};

    char text[PIPE_BUF];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    if (level == LEVEL_ERROR && !*first_error)
        escape(first_error, first_error + sizeof first_error, text);

    /* The journal names the program itself. */
    char line[PIPE_BUF];
    char *end = line + snprintf(line, sizeof line, "%s%s",
                                is_journal ? LEVELS[level].priority : "hbfd: ", LEVELS[level].word);
    end = escape(end, line + sizeof line, text);
    *end++ = '\n';
    put_line(line, (size_t)(end - line));
}
