/* Finds the user who costs the others more than it gains. R-WMMSE switches such a user off only
 * slowly, and never when two users share a direction, which is a saddle point for it. */
#ifndef HBF_KERNELS_SELECTION_H
#define HBF_KERNELS_SELECTION_H

#include "kernels/tile.h"

/* On the dual uplink user k's rate is -log V_kk, and without user j its V_kk is multiplied by this.
 */
INLINE vec error_ratio(const tile *t, const vec *per_error, unsigned k, unsigned j)
{
    const vec overlap = add_abs2((vec){0}, t->inverse[hbf_packed(k, j)]) * per_error[k];
    return at_least(1 - overlap * per_error[j], splat(1e-7F));
}

/* gain[j] is what the others win by j's absence, less j's own rate. */
INLINE void weighted_gains(unsigned users, const hbf_lane_job *job, const tile *t,
                           const vec *per_error, vec *gain)
{
    for (unsigned k = 0; k < users; k++) {
        gain[k] = -job->priority[k] * log2_1p(t->complement[k] * per_error[k]);
        for (unsigned j = 0; j < k; j++) {
            const vec bits = log2_1p(1 / error_ratio(t, per_error, k, j) - 1);
            gain[k] += job->priority[j] * bits;
            gain[j] += job->priority[k] * bits;
        }
    }
}

/* The same with equal priorities, where products stand in for all but one logarithm a user. */
INLINE void equal_gains(unsigned users, const tile *t, const vec *per_error, vec *gain)
{
    UNROLL(8)
    for (unsigned k = 0; k < users; k++) {
        gain[k] = per_error[k];
        UNROLL(8)
        for (unsigned j = 0; j < k; j++) {
            const vec ratio = error_ratio(t, per_error, k, j);
            gain[k] *= ratio;
            gain[j] *= ratio;
        }
    }
    UNROLL(8)
    for (unsigned k = 0; k < users; k++)
        gain[k] = -log2_positive(at_least(gain[k], splat(1e-30F)));
}

/* In each lane, the user whose switching off gains most, or -1. */
INLINE mask user_to_switch_off(unsigned users, const hbf_lane_job *job, const tile *t, vec rate)
{
    per_user per_error;
    per_user slope; /* of a user's weighted rate against the log of the total power */
    per_user gain;
    vec total_slope = {0};
    UNROLL(8)
    for (unsigned k = 0; k < users; k++) {
        per_error[k] = 1 / t->inverse[hbf_packed(k, k)].re;
        slope[k] = job->priority[k] * t->stream_power[k] * per_error[k];
        total_slope += slope[k];
    }
    if (job->weighted)
        weighted_gains(users, job, t, per_error, gain);
    else
        equal_gains(users, t, per_error, gain);

    mask worst = (mask){0} - 1;
    vec most = HBF_LEAST_SELECTION_GAIN(rate);
    UNROLL(8)
    for (unsigned j = 0; j < users; j++) {
        const vec freed = t->share[j] / ((float)M_LN2 - (float)(M_LN2 / 2) * t->share[j]);
        const vec total = gain[j] + freed * (total_slope - slope[j]);
        const mask better = (total > most) & is_on(t, j);
        most = choose(better, total, most);
        worst = (better & (int32_t)j) | (~better & worst);
    }
    return worst;
}

#endif
