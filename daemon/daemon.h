/* What the three threads share. Besides the rings, mailboxes and atomics in it, and what is one
 * thread's own, nothing changes once they have started. */
#ifndef DAEMON_DAEMON_H
#define DAEMON_DAEMON_H

#include "access.h"
#include "calibration.h"
#include "peers.h"
#include "steering.h"

enum { ANALOG_QUEUE = 8 }; /* messages that may wait for the analog thread */

typedef struct daemon_state {
    daemon_config config; /* as at start-up */
    const char *config_path;
    daemon_calibration calibration;
    hbf_array *array;
    const char *kernel;
    uint64_t started_ns;

    steering steerer;
    ring to_analog;              /* of inbound: covariances, or CSI to track */
    int wake_block, wake_analog; /* eventfds */
    atomic_bool stopping;

    mailbox block_configs, analog_configs; /* of daemon_config, after a reload */

    /* The control thread's own. */
    daemon_config reloaded;
    uint64_t reloads_refused;
    bool needs_restart;
    access_control *gate;
    peers csi_peers, out_peers, stats_peers; /* but for peers_redial */

    report block_report, analog_report;
    timings digital_durations;
} daemon_state;

/* Reads the files that a configuration names. If they are valid it prints the configuration, and
 * then what each holds as a comment. */
bool daemon_check(const daemon_config *config, FILE *stream);

/* Event descriptors, which signal handlers write to. */
typedef struct daemon_requests {
    int stop, reload;
} daemon_requests;

/* Serves until it is asked to stop. False, with the cause logged, if it cannot. */
bool daemon_run(const daemon_config *config, const char *config_path, daemon_requests requests);

#endif
