/* Scoring, in double precision. These functions allocate, and are not for a real-time thread.
 * Blocks are the true CSI, so their error variance is unread, and non-finite entries count as zero.
 * Rates are in bit/s/Hz, averaged over subbands. */
#ifndef HBF_RATE_H
#define HBF_RATE_H

#include <hbf/common.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Writes the rates[user] that analog[antenna][chain] and weights[subband][user][chain] reach on a
 * channel. Nothing is renormalised. */
HBF_API hbf_status hbf_rate_hybrid(const hbf_block *block, unsigned antennas, unsigned chains,
                                   const hbf_complex *analog, const hbf_complex *weights,
                                   double *rates);

/* Writes the rates[user] of WMMSE with a chain behind every antenna, run to convergence: the
 * bound that a hybrid array is held against. */
HBF_API hbf_status hbf_rate_fully_digital(const hbf_block *block, unsigned antennas, double *rates);

#ifdef __cplusplus
}
#endif
#endif
