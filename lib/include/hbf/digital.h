/* The digital stage: baseband weights for every subband of a block, by R-WMMSE. */
#ifndef HBF_DIGITAL_H
#define HBF_DIGITAL_H

#include <hbf/setting.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct hbf_digital hbf_digital;

/* All workspace is sized here, for up to max_users and any number of subbands. */
HBF_API hbf_status hbf_digital_create(hbf_digital **digital, const hbf_array *array,
                                      hbf_method method, unsigned max_users);
HBF_API void hbf_digital_destroy(hbf_digital *digital);

/* How a block's CSI error is met. With 0 draws, as at first, its mean power within the beams is
 * added to the noise, which costs next to nothing. Otherwise the weights maximise the mean rate
 * over that many drawn channels (SAA-WMMSE), in double precision. This function allocates. */
enum { HBF_MAX_DRAWS = 1024 };
HBF_API hbf_status hbf_digital_set_draws(hbf_digital *digital, unsigned draws);

/* Aims to solve each block within this time; 0, as at first, sets no bound. While a block is behind
 * that pace its subbands get one round in place of all, and no SAA, and then only the start. The
 * weights then depend on the machine's speed. */
HBF_API void hbf_digital_set_budget(hbf_digital *digital, double seconds);

/* "avx512", "avx2", "neon" or "generic". */
HBF_API const char *hbf_digital_kernel(const hbf_digital *digital);

/* Writes weights[subband][user][chain] for a block of CSI or effective CSI: the array sends
 * x = F sum_k weights[k] s[k]. They are finite, and each subband sends unit power, less a margin
 * for rounding, or nothing if its channel is zero; the whole block sends less where an antenna or a
 * chain would be above its limit. Non-finite CSI counts as zero. It does not allocate. A block with
 * no finite entry gives zero weights and HBF_ERROR_NOT_FINITE; after any other error they are
 * undefined. */
HBF_API hbf_status hbf_digital_execute(hbf_digital *digital, const hbf_setting *setting,
                                       const hbf_block *block, hbf_complex *weights);

/* The rest describe the last block that was solved. */

/* Predicted rates[user] in bit/s/Hz, averaged over subbands; 2^rate - 1 is the user's effective
 * SINR. It is 0 just when the user is left out, with zero weights in every subband. Valid until the
 * next block. */
HBF_API const float *hbf_digital_rates(const hbf_digital *digital);

/* How many CSI entries were not finite. */
HBF_API size_t hbf_digital_dropouts(const hbf_digital *digital);

/* How many subbands were too ill-conditioned for the kernel, and were solved in double
 * precision, which is far slower. */
HBF_API unsigned hbf_digital_fallbacks(const hbf_digital *digital);

#ifdef __cplusplus
}
#endif
#endif
