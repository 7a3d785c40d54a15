/* A covariance averaged from CSI, with a forgetting factor. */
#ifndef HBF_TRACKER_H
#define HBF_TRACKER_H

#include <hbf/common.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct hbf_tracker hbf_tracker;

/* Each update multiplies the weight of all earlier blocks by `forgetting`, from 0 (the newest
 * block alone) to 1 (the plain mean). */
HBF_API hbf_status hbf_tracker_create(hbf_tracker **tracker, unsigned antennas, double forgetting);
HBF_API void hbf_tracker_destroy(hbf_tracker *tracker);

/* A plain covariance lets one strong user take every beam. When balanced, each block's users are
 * first brought to a common power, times their priorities, and those below the noise count for
 * less; no block counts for more than 8 times the mean power so far. This is what the refined
 * method should steer on. It is off at first. */
HBF_API void hbf_tracker_set_balanced(hbf_tracker *tracker, bool balanced);

HBF_API hbf_status hbf_tracker_set_forgetting(hbf_tracker *tracker, double forgetting);

/* Resumes from a covariance that hbf_tracker_covariance wrote, as the mean of as many blocks as the
 * tracker remembers, up to 1000. */
HBF_API hbf_status hbf_tracker_restore(hbf_tracker *tracker, const hbf_complex *covariance);

/* Adds a block of CSI, without allocating; only balancing reads its noise. Non-finite entries count
 * as zero. A block with no finite entry changes nothing and gives HBF_ERROR_NOT_FINITE. */
HBF_API hbf_status hbf_tracker_update(hbf_tracker *tracker, const hbf_block *block);

/* Writes q[antenna][antenna] as HBF_INPUT_COVARIANCE defines it; zeros before any update. */
HBF_API void hbf_tracker_covariance(const hbf_tracker *tracker, hbf_complex *covariance);

#ifdef __cplusplus
}
#endif
#endif
