/* Lines on standard error, for any thread but the block and analog ones. */
#ifndef DAEMON_LOG_H
#define DAEMON_LOG_H

#include <stdbool.h>
#include <stdint.h>

typedef enum log_level { LEVEL_ERROR, LEVEL_WARNING, LEVEL_INFO } log_level;

enum { LOG_CAUSE_BYTES = 512 };

/* If standard error is the journal, lines carry their priority from here on. Call it before any
 * thread logs. */
void log_find_journal(void);

/* Control characters and invalid UTF-8 are escaped, so text from outside cannot forge a line. */
void log_line(log_level level, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* The start of the calling thread's first error since it forgot them, escaped; or "". */
const char *log_first_error(void);
void log_forget_errors(void);

/* True at most once a second, for a line that a peer can provoke. `next_ns` starts at 0. */
bool log_is_due(uint64_t *next_ns);

/* From here on a line that the reader has no room for is dropped, and counted. */
void log_never_wait(void);
uint64_t log_lines_dropped(void);

#endif
