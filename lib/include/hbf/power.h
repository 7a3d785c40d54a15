/* What weights[subband][user][chain] would put on the air. Neither function allocates. */
#ifndef HBF_POWER_H
#define HBF_POWER_H

#include <hbf/setting.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Writes each subband's total power[subband], whose limit is 1. It is not finite if a weight is
 * not. */
HBF_API void hbf_power_by_subband(const hbf_setting *setting, unsigned subbands, unsigned users,
                                  const hbf_complex *weights, float *power);

/* The power of the most loaded antenna or chain over its limit, or 0 if the array has no such
 * limit. */
HBF_API double hbf_power_load(const hbf_setting *setting, unsigned subbands, unsigned users,
                              const hbf_complex *weights);

#ifdef __cplusplus
}
#endif
#endif
