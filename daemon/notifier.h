/* Messages to the service manager. libsystemd waits while the manager's socket is full, so they go
 * through a thread of their own. For the control thread only. */
#ifndef DAEMON_NOTIFIER_H
#define DAEMON_NOTIFIER_H

#include <stdbool.h>

/* Those that are waiting go out in this order, and only the newest of each. */
typedef enum notice {
    NOTICE_RELOADING,
    NOTICE_STATUS,
    NOTICE_READY,
    NOTICE_WATCHDOG,
    NOTICE_STOPPING,
    NOTICE_COUNT
} notice;

/* Without a manager, the other two do nothing. */
bool notifier_has_manager(void);

/* The text is lines of sd_notify(3). The thread starts with the first, on the caller's CPUs. */
void notifier_post(notice kind, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Gives what is waiting a second to go out. */
void notifier_finish(void);

#endif
