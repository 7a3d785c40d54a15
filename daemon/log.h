/* Lines on standard error, for the control thread alone. */
#ifndef DAEMON_LOG_H
#define DAEMON_LOG_H

typedef enum log_level { LEVEL_ERROR, LEVEL_WARNING, LEVEL_INFO } log_level;

/* Control characters are escaped, so that text from outside cannot forge a line. */
void log_line(log_level level, const char *format, ...) __attribute__((format(printf, 2, 3)));

#endif
