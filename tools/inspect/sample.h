/* The few blocks and subbands of a file on which the costly figures are taken. Its size follows
 * from the file's shape alone, so the figures are the same on any machine. */
#ifndef TOOLS_INSPECT_SAMPLE_H
#define TOOLS_INSPECT_SAMPLE_H

#include "inspect/survey.h"

typedef struct sample {
    channel_shape shape;
    double noise;
    hbf_complex *csi; /* [block][subband][user][antenna] */

    /* Balanced as the refined method wants it, and from more blocks, so that its beams are not
     * made for just those that they are scored on. */
    hbf_complex *covariance;
    size_t covariance_blocks;
} sample;

/* Spreads evenly over the blocks with a signal, of which the survey found at least one. `blocks` is
 * the most to take, or 0 for what a few seconds allow. False after an error has been printed. */
bool sample_take(sample *self, channel_file *file, const survey *found, double noise,
                 size_t blocks);

/* It accepts one that is zeroed, or failed. */
void sample_free(sample *self);

hbf_block sample_block(const sample *self, size_t block);

#endif
