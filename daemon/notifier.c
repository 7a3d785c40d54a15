#include "notifier.h"

#include "log.h"
#include "realtime.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <systemd/sd-daemon.h>

enum { NOTICE_BYTES = 1024 };

/* Static, since a thread that is stuck outlives everything else. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static char waiting[NOTICE_COUNT][NOTICE_BYTES];
static bool started, finishing;
static pthread_t thread;

bool notifier_has_manager(void)
{
    return getenv("NOTIFY_SOCKET") != NULL;
}

/* Waits for a message. False at the end. */
static bool take_next(char text[NOTICE_BYTES])
{
    *text = '\0';
    pthread_mutex_lock(&lock);
    for (;;) {
        for (notice kind = 0; kind < NOTICE_COUNT && !*text; kind++) {
            memcpy(text, waiting[kind], NOTICE_BYTES);
            *waiting[kind] = '\0';
        }
        if (*text || finishing)
            break;
        pthread_cond_wait(&changed, &lock);
    }
    pthread_mutex_unlock(&lock);
    return *text;
}

static void *run(void *unused)
{
    char text[NOTICE_BYTES];
    for (int last = 0; take_next(text);) {
        const int result = sd_notify(0, text);
        if (result < 0 && result != last)
            log_line(LEVEL_WARNING, "cannot notify the service manager: %s", strerror(-result));
        last = result;
    }
    return unused;
}

void notifier_post(notice kind, const char *format, ...)
{
    if (!notifier_has_manager())
        return;
    pthread_mutex_lock(&lock);
    if (kind == NOTICE_RELOADING) /* an earlier READY would now seem to end this reload */
        *waiting[NOTICE_READY] = '\0';
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(waiting[kind], NOTICE_BYTES, format, arguments);
    va_end(arguments);
    pthread_cond_signal(&changed);
    pthread_mutex_unlock(&lock);

    if (!started)
        started = realtime_start_thread(&thread, ROLE_NOTIFIER, &(daemon_config){0}, run, NULL);
}

void notifier_finish(void)
{
    if (!started)
        return;
    pthread_mutex_lock(&lock);
    finishing = true;
    pthread_cond_signal(&changed);
    pthread_mutex_unlock(&lock);

    struct timespec deadline;
    clock_gettime(CLOCK_REALTIME, &deadline);
    deadline.tv_sec++;
    if (pthread_timedjoin_np(thread, NULL, &deadline) != 0)
        pthread_detach(thread);
}
