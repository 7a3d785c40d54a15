/* A downlink at the level of samples, with one subcarrier for each subband. QAM goes through the
 * weights, each chain's IFFT and cyclic prefix, the phase shifters and a tapped delay line. Each
 * user adds noise, drops the prefix, and takes an FFT. */
#ifndef TOOLS_OFDM_LINK_H
#define TOOLS_OFDM_LINK_H

#include "radio/qam_modem.h"

typedef struct ofdm_link ofdm_link;

/* The prefix and the channel's longest delay are in samples; the prefix is at most the number of
 * subbands, and the delay is less. The plan's noise and seed are unread. NULL after an error has
 * been printed. */
ofdm_link *ofdm_link_create(const qam_link_plan *plan, unsigned prefix, unsigned max_delay);
void ofdm_link_destroy(ofdm_link *self);

/* Sends one block through weights[subband][user][chain] and analog[antenna][chain], and adds to
 * tallies[user]. The channel's taps are the inverse DFT of the block's CSI over its subbands, and
 * the noise is the block's. The seed decides the bits and the noise. */
void ofdm_link_execute(ofdm_link *self, const hbf_complex *weights, const hbf_complex *analog,
                       const hbf_block *block, uint64_t seed, link_tally *tallies);

#endif
