/* What the three threads share. Besides the rings and atomics in it, nothing changes once they
 * have started. */
#ifndef DAEMON_DAEMON_H
#define DAEMON_DAEMON_H

#include "calibration.h"
#include "steering.h"

enum { ANALOG_QUEUE = 8 }; /* messages that may wait for the analog thread */

typedef struct daemon_state {
    daemon_config config;
    daemon_calibration calibration;
    hbf_array *array;
    const char *kernel;
    uint64_t started_ns;

    steering steerer;
    ring to_analog;              /* of inbound: covariances, or CSI to track */
    int wake_block, wake_analog; /* eventfds */
    atomic_bool stopping;

    report block_report, analog_report;
    timings digital_durations;
} daemon_state;

/* Reads the files that a configuration names. If they are valid it prints the configuration, and
 * then what each holds as a comment. */
bool daemon_check(const daemon_config *config, FILE *stream);

/* Serves until `stop_descriptor` is readable. False, with the cause logged, if it cannot. */
bool daemon_run(const daemon_config *config, int stop_descriptor);

#endif
