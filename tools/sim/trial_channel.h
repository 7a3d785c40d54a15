/* The simulator's channel as one thread's trials see it. */
#ifndef TOOLS_SIM_TRIAL_CHANNEL_H
#define TOOLS_SIM_TRIAL_CHANNEL_H

#include "radio/precoder.h"
#include "sim/experiment.h"
#include "sim/results.h"

#include <math.h>

typedef struct trial_channel {
    hbf_channel_model model;
    hbf_channel *simulator;
    hbf_complex *csi, *covariance;
    double *angles; /* [user][path] */
} trial_channel;

/* Prints its own errors. Closing accepts a zeroed trial_channel. */
bool trial_channel_open(trial_channel *self, const hbf_channel_model *model);
void trial_channel_close(trial_channel *self);

/* Draws a trial's paths, and fills the arrays. */
void trial_channel_draw(trial_channel *self, unsigned trial);

/* The arrays as blocks. */
hbf_block trial_channel_csi(const trial_channel *self, double noise);
hbf_block trial_channel_covariance(const trial_channel *self, double noise);

/* The sum rate of a precoder's last results on the CSI. Prints its own errors. */
bool trial_channel_score(const trial_channel *self, const precoder *solved, double noise,
                         double *sum_rate);

/* The same, with other weights behind its phase shifters. */
bool trial_channel_score_weights(const trial_channel *self, const precoder *solved,
                                 const hbf_complex *weights, double noise, double *sum_rate);

/* A channel entry has mean power 1, and so has the transmitter. */
static inline double noise_at(double snr_db)
{
    return pow(10, -snr_db / 10);
}

/* Fills a caption with the sizes, then `detail`, then the trials and the seed. */
void describe_set_up(char caption[CAPTION_BYTES], const sim_arguments *args, const char *detail);

#endif
