/* Reading a caller's hbf_block. */
#ifndef HBF_CORE_BLOCK_H
#define HBF_CORE_BLOCK_H

#include "core/numeric.h"

/* Copies a struct that starts with its own size, as the caller's headers had it, into today's
 * struct. Fields that the caller did not know become zero. */
void hbf_copy_sized(void *out, size_t out_size, const void *given);

/* Copies a block and checks its sizes. */
hbf_status hbf_block_read_channel(const hbf_block *given, hbf_block *block);

/* The same, and checks noise and priorities. */
hbf_status hbf_block_read(const hbf_block *given, hbf_block *block);

/* What a user's precoder is planned against: its noise, and the leakage through its CSI error. */
static inline double hbf_block_noise(const hbf_block *block, unsigned user)
{
    const bool own = block->user_noise && block->user_noise[user] > 0;
    return (own ? block->user_noise[user] : block->noise) +
           (block->error_variance ? block->error_variance[user] : 0);
}

/* Writes priority[user], scaled to a mean of 1. */
void hbf_block_priorities(const hbf_block *block, double *priority);

/* Conjugates CSI into columns of H, with zero for each non-finite entry; returns their count. */
size_t hbf_channel_from_csi(const hbf_complex *csi, size_t count, zcomplex *channel);

/* Writes and returns amplitude[user], which brings each user of a CSI block that is above the noise
 * to one common power, times its priority. A strong user then cannot take every beam. */
const double *hbf_block_balance(const hbf_block *block, unsigned antennas, double *amplitude);

/* Sets the lower triangle of `sum` (antennas x antennas) to the mean of H H' over a CSI block's
 * subbands, with each user scaled by amplitude[user] unless that is NULL. `scratch` is antennas x
 * HBF_MAX_USERS. Returns the count of non-finite entries. */
size_t hbf_block_covariance(const hbf_block *block, unsigned antennas, const double *amplitude,
                            zcomplex *scratch, zcomplex *sum);

#endif
