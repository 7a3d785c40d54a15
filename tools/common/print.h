/* Messages for the person at the terminal. Control characters and invalid UTF-8 in them are
 * escaped, so they may quote file names and whatever a peer sent. */
#ifndef TOOLS_PRINT_H
#define TOOLS_PRINT_H

#include <hbf/common.h>
#include <stdio.h>

#define PRINTF_LIKE(position) __attribute__((format(printf, position, (position) + 1)))

void print_escaped(FILE *stream, const char *text);

/* The same as a string that the caller frees; NULL if there is no memory. */
char *escaped_copy(const char *text);

/* One line on stderr: "hbf: LABELmessage". */
PRINTF_LIKE(2) void print_diagnostic(const char *label, const char *format, ...);

#define print_error(...) print_diagnostic("error: ", __VA_ARGS__)
#define print_warning(...) print_diagnostic("warning: ", __VA_ARGS__)

/* Prints an error and is false, as in `return FAIL("...")`. */
#define FAIL(...) (print_error(__VA_ARGS__), false)

/* The same for a status from libhbf; `task` completes "cannot ...". */
static inline bool succeeded(hbf_status status, const char *task)
{
    return status == HBF_OK || FAIL("cannot %s: %s", task, hbf_status_text(status));
}

/* Zeroed memory, or NULL after an error has been printed. */
void *allocate(size_t count, size_t size);

/* Whether a stream is a terminal that takes ANSI sequences. */
bool is_ansi_terminal(FILE *stream);

#endif
