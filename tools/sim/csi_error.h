/* An estimate of a trial's channel, with the statistics of its error and true channels that fit it.
 * The truth is the estimate plus Gaussian error, and the two share its power of 1 an entry. */
#ifndef TOOLS_SIM_CSI_ERROR_H
#define TOOLS_SIM_CSI_ERROR_H

#include "sim/trial_channel.h"

typedef enum error_kind {
    ERROR_WHITE,      /* independent at each antenna, as from noise on the pilots */
    ERROR_AGEING,     /* along the user's own paths, whose gains have moved on */
    ERROR_INTERFERER, /* from one random direction, as from another's use of the same pilot */
} error_kind;

/* "white", "ageing", "interferer", NULL. */
extern const char *const ERROR_NAMES[];

typedef struct csi_error {
    const trial_channel *channel;
    unsigned kind;
    unsigned rank; /* of each user's covariance; 0 for white error */
    double share;  /* the error's, of the true channel's power */
    unsigned short random[3];
    float variance[HBF_MAX_USERS];
    hbf_complex *directions; /* [user][rank][antenna] */
    hbf_complex *covariance; /* [user][antenna][antenna] */
    hbf_complex *estimate, *truth;
} csi_error;

/* The channel must be open, and outlive it. Prints its own errors. Closing accepts a zeroed one. */
bool csi_error_open(csi_error *self, const trial_channel *channel, error_kind kind);
void csi_error_close(csi_error *self);

/* Makes an estimate from the channel's present CSI. The seed decides all that follows. */
void csi_error_start(csi_error *self, double share, uint64_t seed);

/* The estimate, with or without a statement of its error. */
hbf_block csi_error_estimate(const csi_error *self, double noise, bool stated);

/* A fresh true channel, valid until the next. */
hbf_block csi_error_draw_truth(csi_error *self, double noise);

#endif
