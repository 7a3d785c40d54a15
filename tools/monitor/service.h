/* The monitor: one loop that asks the daemons and serves HTTP, so nothing in it needs a lock. */
#ifndef TOOLS_MONITOR_SERVICE_H
#define TOOLS_MONITOR_SERVICE_H

#include "monitor/listener.h"
#include "monitor/subject.h"

enum { MAX_SUBJECTS = 64 };

typedef struct monitor_plan {
    listen_address address;
    const char *allowed_host; /* a further name under which it may be reached, or NULL */
    const subject_plan *subjects;
    unsigned subject_count;
    double interval_s, timeout_s;
    bool announces;
} monitor_plan;

typedef struct monitor monitor;

/* Listens, and serves on a thread of its own until it is stopped. What the plan points to outlives
 * it. NULL after an error has been printed. */
monitor *monitor_start(const monitor_plan *plan);
void monitor_stop(monitor *self);

const listener *monitor_listener(const monitor *self);

#endif
