/* What the service manager is told, and when: readiness, the status line and the watchdog. For the
 * control thread. */
#ifndef DAEMON_SERVICE_H
#define DAEMON_SERVICE_H

#include "daemon.h"
#include "log.h"

enum { STATUS_BYTES = LOG_CAUSE_BYTES + 256 };

typedef struct service {
    daemon_state *state;
    uint64_t watchdog_us; /* 0 for none */
    uint64_t alive_ns, fed_ns, described_ns;
    uint64_t blocks_out; /* at described_ns */
    double blocks_per_s;
    bool is_stuck;
    char reload_error[LOG_CAUSE_BYTES], status[STATUS_BYTES];
} service;

/* Call it once the sockets are bound and the threads run. */
void service_ready(service *self, daemon_state *state);

/* Call it several times a second. */
void service_tend(service *self);

void service_begin_reload(void);
void service_end_reload(service *self);
void service_stopping(void);

/* The last word, which names the first error if the daemon has failed. */
void service_end(bool failed);

#endif
