/* Other authors' precoders, for comparison. They work in double precision on CSI, and are not for a
 * real-time thread. */
#ifndef HBF_BASELINE_H
#define HBF_BASELINE_H

#include <hbf/array.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum hbf_baseline_method {
    HBF_BASELINE_OMP = 0,   /* El Ayach et al. 2014, on a grid of angles or on those that are set */
    HBF_BASELINE_FC,        /* Sohrabi and Yu 2016 */
    HBF_BASELINE_PHASED_ZF, /* Liang, Xu and Dong 2014 */
    HBF_BASELINE_HUI,       /* Hui, Zhao, Lin and Zhu 2023, for full and fixed connections */
} hbf_baseline_method;

typedef struct hbf_baseline hbf_baseline;

/* Why a method cannot serve this many users and subbands on an array, as a static string; NULL if
 * it can. */
HBF_API const char *hbf_baseline_objection(const hbf_array *array, hbf_baseline_method method,
                                           unsigned users, unsigned subbands);

/* For blocks of just this many users and subbands. */
HBF_API hbf_status hbf_baseline_create(hbf_baseline **baseline, const hbf_array *array,
                                       hbf_baseline_method method, unsigned users,
                                       unsigned subbands);
HBF_API void hbf_baseline_destroy(hbf_baseline *baseline);

/* The most outer rounds of FC and Hui; HBF_DEFAULT_ROUNDS at first. */
HBF_API void hbf_baseline_set_rounds(hbf_baseline *baseline, unsigned rounds);

/* Makes OMP's dictionary the steering vectors of hbf_channel at angles[count], in radians from
 * broadside. It may allocate. */
enum { HBF_MAX_ANGLES = 65536 };
HBF_API hbf_status hbf_baseline_set_angles(hbf_baseline *baseline, const double *angles,
                                           unsigned count);

/* Writes analog[antenna][chain], on the array's phase states, and weights[subband][user][chain] at
 * unit power for that matrix, without allocating. The result depends on the block alone. Non-finite
 * CSI counts as zero, and a subband whose channel is zero gets zero weights. After an error nothing
 * has been written. */
HBF_API hbf_status hbf_baseline_execute(hbf_baseline *baseline, const hbf_block *block,
                                        hbf_complex *analog, hbf_complex *weights);

/* Writes the weights[subband][user][antenna] that reach hbf_rate_fully_digital. Like the other
 * baselines it adds a block's error variance to the noise. It allocates. */
HBF_API hbf_status hbf_baseline_fully_digital(const hbf_block *block, unsigned antennas,
                                              hbf_complex *weights);

#ifdef __cplusplus
}
#endif
#endif
