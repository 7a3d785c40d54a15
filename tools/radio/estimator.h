/* A channel estimator: it publishes a source's blocks and covariances at a steady rate.
 * A function is false after printing an error, or silently when it was interrupted. */
#ifndef TOOLS_ESTIMATOR_H
#define TOOLS_ESTIMATOR_H

#include "radio/channel_source.h"

typedef struct estimator_plan {
    const char *csi_endpoint;
    const char *out_endpoint; /* read only if effective */
    bool effective;           /* ECSI through the daemon's settings, in place of CSI */
    unsigned cell;
    unsigned covariance_period; /* in blocks; 0 for no covariances */
    double rate;                /* blocks a second; 0 for no pause */
    double noise;               /* 0 for the daemon's own */
    double timeout_s;           /* for each wait on the daemon */
} estimator_plan;

typedef struct estimator_counts {
    uint64_t blocks, covariances;
    double seconds; /* from the first block to the last */
} estimator_counts;

typedef struct estimator estimator;

/* It borrows the source. NULL after an error has been printed. */
estimator *estimator_open(const estimator_plan *plan, channel_source *source);
void estimator_close(estimator *self);

/* Waits for the daemon and for the next block's time, then sends it. Blocks count from 0, and
 * carry now_ns() as their time. */
bool estimator_step(estimator *self);

/* Waits until the daemon has taken all that was sent, even after an interrupt. */
bool estimator_flush(estimator *self);

/* The true csi[subband][user][antenna] of the last block. */
const hbf_complex *estimator_channel(const estimator *self);

estimator_counts estimator_sent(const estimator *self);

#endif
