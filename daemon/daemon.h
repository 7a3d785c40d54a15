/* What the three threads share. Besides the rings, mailboxes and atomics in it, and what is one
 * thread's own, nothing changes once they have started. */
#ifndef DAEMON_DAEMON_H
#define DAEMON_DAEMON_H

#include "access.h"
#include "calibration.h"
#include "peers.h"
#include "pulse.h"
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
    pulse block_pulse;
} daemon_state;

/* Reads the files that a configuration names. If they are valid it prints the configuration, and
 * then what each holds as a comment. */
bool daemon_check(const daemon_config *config, FILE *stream);

/* Event descriptors, which signal handlers write to. */
typedef struct daemon_requests {
    int stop, reload;
} daemon_requests;

/* Trying again cannot cure DAEMON_MISCONFIGURED, which is a mistake in a file. */
typedef enum daemon_end { DAEMON_STOPPED, DAEMON_FAILED, DAEMON_MISCONFIGURED } daemon_end;

/* Serves until it is asked to stop. If it cannot, it logs the cause. */
daemon_end daemon_run(const daemon_config *config, const char *config_path,
                      daemon_requests requests);

#endif
