/* Threads, where they run and at what priority, and resident memory. Whatever the system refuses
 * is logged as a warning, and the daemon goes on without it. */
#ifndef DAEMON_REALTIME_H
#define DAEMON_REALTIME_H

#include "config.h"

#include <pthread.h>

typedef enum thread_role {
    ROLE_BLOCK,
    ROLE_IO,
    ROLE_ANALOG,
    ROLE_CONTROL,
    ROLE_WORKER,
    ROLE_SAVER,
    ROLE_NOTIFIER
} thread_role;

/* False, with the cause logged, if there is no thread. `run` starts once the thread is in place,
 * with every signal blocked. */
bool realtime_start_thread(pthread_t *thread, thread_role role, const daemon_config *config,
                           void *(*run)(void *), void *argument);

/* Places the calling thread. The threads that it starts afterwards inherit that. */
void realtime_take_role(thread_role role, const daemon_config *config);

/* From here on the calling thread runs only where nothing else wants to. It does not log. */
void realtime_give_way(void);

/* Undoes that where the system allows it, so that a busy host does not hold up the end. */
void realtime_hurry(pthread_t thread);

/* A ZeroMQ context whose threads are in place, or NULL. */
void *realtime_open_context(const daemon_config *config);

/* Call the first before any message is allocated, and the second once all threads have started. */
void realtime_keep_freed_memory(void);
void realtime_lock_memory(const daemon_config *config);

#endif
