#include "guard.h"

#include <hbf/power.h>
#include <string.h>

unsigned guard_weights(const hbf_setting *setting, unsigned subbands, unsigned users,
                       unsigned chains, hbf_complex *weights)
{
    const size_t count = (size_t)users * chains;
    float power[HBF_MAX_SUBBANDS];
    hbf_power_by_subband(setting, subbands, users, weights, power);
    unsigned silenced = 0;
    for (unsigned subband = 0; subband < subbands; subband++) {
        if (!(power[subband] <= 1)) {
            memset(weights + subband * count, 0, count * sizeof *weights);
            silenced++;
        }
    }
    if (hbf_power_load(setting, subbands, users, weights) <= 1)
        return silenced;
    memset(weights, 0, subbands * count * sizeof *weights);
    return subbands;
}
