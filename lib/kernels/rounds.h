/* The rounds of R-WMMSE: every SINR follows from one inverse, with no matrix product. */
#ifndef HBF_KERNELS_ROUNDS_H
#define HBF_KERNELS_ROUNDS_H

#include "kernels/inverse.h"
#include "kernels/selection.h"
#include "kernels/subset.h"

/* Single precision solves a lane if its last system's condition number, the product of that and
 * its best SNR (which sets the depth of nulls), and that SNR itself are within these. A rougher
 * system on the way is still good enough to choose whom to switch off. */
static const float MAX_CONDITION = 2e4F;
static const float MAX_PASSING_CONDITION = 2e5F;
static const float MAX_NULL_DEPTH = 1e12F;
static const float MIN_SNR = 1e-8F;

/* From V to the received powers. Where `fresh`, the gains are first set to give each stream its
 * share of the power. */
INLINE void measure(unsigned users, mask fresh, tile *restrict t)
{
    UNROLL(8)
    for (unsigned k = 0; k < users; k++) {
        const cvec *row = t->inverse + hbf_packed(k, 0);
        vec own = row[k].re * t->complement[k];
        UNROLL(8)
        for (unsigned j = 0; j < k; j++) {
            const vec coupling = add_abs2((vec){0}, row[j]);
            own -= coupling;
            t->stream_power[j] -= coupling;
        }
        t->stream_power[k] = own;
    }
    vec power = {0};
    UNROLL(8)
    for (unsigned k = 0; k < users; k++) {
        if (lane_bits(fresh)) {
            const vec fair = choose((t->stream_power[k] > 1e-30F) & is_on(t, k),
                                    t->share[k] / t->stream_power[k], (vec){0});
            t->gain[k] = choose(fresh, fair, t->gain[k]);
        }
        const cvec *row = t->inverse + hbf_packed(k, 0);
        vec interference = {0};
        UNROLL(8)
        for (unsigned j = 0; j < k; j++) {
            const vec coupling = add_abs2((vec){0}, row[j]);
            interference += coupling * t->gain[j];
            t->interference[j] += coupling * t->gain[k];
        }
        t->interference[k] = interference;
        t->wanted[k] = t->complement[k] * t->gain[k] * t->complement[k];
        power += t->stream_power[k] * t->gain[k];
    }
    t->power = power;
}

/* For a transmit power of `power`. */
INLINE void find_sinr(unsigned users, vec power, tile *restrict t)
{
    UNROLL(8)
    for (unsigned k = 0; k < users; k++)
        t->sinr[k] = t->wanted[k] / (t->interference[k] + t->share[k] * power);
}

/* From the SINRs to each user's rate; returns the weighted sum. */
INLINE vec score(unsigned users, const hbf_lane_job *job, tile *restrict t)
{
    vec sum = {0};
    UNROLL(8)
    for (unsigned k = 0; k < users; k++) {
        t->rate[k] = log2_1p(t->sinr[k]);
        sum += job->priority[k] * t->rate[k];
    }
    return sum;
}

/* The next shares and gains; where a user is switched off, the others just divide its share.
 * A lane that is done keeps its own, so it finds the same V again and
 * its result does not depend on its neighbours. */
INLINE void step(unsigned users, const hbf_lane_job *job, mask done, mask switched_off,
                 tile *restrict t)
{
    per_user mse_weight;
    vec mu = {0};
    UNROLL(8)
    for (unsigned k = 0; k < users; k++) {
        const vec noise = t->share[k] * t->power;
        const vec weight =
            job->priority[k] * t->sinr[k] * (noise / (t->wanted[k] + t->interference[k] + noise));
        mse_weight[k] = choose((switched_off == (int32_t)k) | ~is_on(t, k), (vec){0},
                               choose(switched_off < 0, weight, t->share[k]));
        mu += mse_weight[k];
    }
    const vec per_mu = 1 / mu;
    UNROLL(8)
    for (unsigned k = 0; k < users; k++) {
        t->share[k] =
            choose(done, t->share[k], at_least(mse_weight[k] * per_mu, splat(HBF_MIN_SHARE)));
        t->gain[k] =
            choose(done, t->gain[k],
                   choose(is_on(t, k), job->priority[k] * (1 + t->sinr[k]) * per_mu, (vec){0}));
        t->scale[k] = root(t->share[k]);
    }
}

/* mix[k][j] = row_scale[j] V_jk column_scale[k] */
INLINE void expand(unsigned users, const cvec *restrict inverse, const vec *row_scale,
                   const vec *column_scale, cvec *restrict mix)
{
    UNROLL(8)
    for (unsigned k = 0; k < users; k++) {
        UNROLL(8)
        for (unsigned j = 0; j <= k; j++) {
            const cvec entry = inverse[hbf_packed(k, j)];
            mix[j * users + k] = scaled(entry, row_scale[k] * column_scale[j]);
            mix[k * users + j] = scaled(conjugate(entry), row_scale[j] * column_scale[k]);
        }
    }
}

INLINE void form_mix(unsigned users, tile *restrict t)
{
    per_user amplitude;
    UNROLL(8)
    for (unsigned k = 0; k < users; k++)
        amplitude[k] = root(t->gain[k]);
    expand(users, t->inverse, t->scale, amplitude, t->mix);
}

/* The paper's start, W = Gamma^-1, gives every user the same SINR, so the first round depends on
 * it only through a common gain. */
INLINE void start_zero_forcing(unsigned users, const hbf_lane_job *job, tile *restrict t)
{
    per_user ones;
    per_user amplitude;
    for (unsigned k = 0; k < users; k++)
        ones[k] = splat(1);
    t->sound &= invert(users, t->gram, ones, 0, t->inverse, t->complement) < MAX_CONDITION;
    vec power = {0};
    for (unsigned k = 0; k < users; k++)
        power += t->inverse[hbf_packed(k, k)].re;
    for (unsigned k = 0; k < users; k++) {
        amplitude[k] = 1 / root(power);
        t->gain[k] = job->priority[k] / (float)users * (1 + power) * (1 + 1 / power);
    }
    expand(users, t->inverse, ones, amplitude, t->last_mix);
}

/* The paper's test. It also keeps W, at the unit power from which the next round starts. */
INLINE mask mix_has_settled(unsigned users, float tolerance, tile *restrict t)
{
    form_mix(users, t);
    const vec unit = inverse_root(t->power);
    vec change = {0};
    vec size = {0};
    UNROLL(4)
    for (unsigned at = 0; at < users * users; at++) {
        const cvec last = t->last_mix[at];
        change += add_abs2((vec){0}, (cvec){t->mix[at].re - last.re, t->mix[at].im - last.im});
        size += add_abs2((vec){0}, last);
        t->last_mix[at] = scaled(t->mix[at], unit);
    }
    return change <= tolerance * tolerance * size;
}

/* Shares in proportion to priority. Returns the best SNR. */
INLINE vec start(unsigned users, const hbf_lane_job *job, tile *restrict t)
{
    vec best_snr = {0};
    UNROLL(8)
    for (unsigned k = 0; k < users; k++) {
        best_snr = at_least(best_snr, t->gram[hbf_packed(k, k)].re);
        t->share[k] = at_least(splat(job->priority[k] / (float)users), splat(HBF_MIN_SHARE));
        t->scale[k] = root(t->share[k]);
        t->gain[k] = (vec){0};
    }
    t->sound = best_snr > MIN_SNR;
    if (users > job->chains)
        choose_subset(job, t);
    if (job->rules.published)
        start_zero_forcing(users, job, t);
    return best_snr;
}

/* From `gram` to `mix`, the received powers, `rate` and `sound`. Masks count down, as true is -1.
 */
INLINE void run_rounds(unsigned users, const hbf_lane_job *job, tile *restrict t)
{
    const hbf_rules rules = job->rules;
    const float tolerance = (float)rules.tolerance;
    const vec best_snr = start(users, job, t);
    mask fresh = (mask){0} - !rules.published;
    mask rounds_left = (mask){0} + (int32_t)rules.max_rounds;
    mask selections_left = (mask){0} + (int32_t)users - 1;
    mask done = {0};
    vec last_rate = {0};
    vec condition;
    for (;;) {
        condition = invert(users, t->gram, t->scale, 1, t->inverse, t->complement);
        measure(users, fresh, t);
        find_sinr(users, t->power, t);
        const vec rate = rules.published ? (vec){0} : score(users, job, t);
        t->sound &= (condition < MAX_PASSING_CONDITION) & (t->power > 0);
        rounds_left += ~fresh;
        done |= ~t->sound | (rounds_left <= 0);

        const mask settled = rules.published ? mix_has_settled(users, tolerance, t)
                                             : ~fresh & (rate - last_rate < tolerance * last_rate);
        const mask switched_off =
            rules.selects ? user_to_switch_off(users, job, t, rate) | done | (selections_left <= 0)
                          : (mask){0} - 1;
        fresh = switched_off >= 0;
        selections_left += fresh;
        done |= settled & ~fresh;
        if (all_lanes(done))
            break;
        last_rate = rate;
        /* With constant masks, the next round need not wait for the tests above. */
        if (lane_bits(done | fresh))
            step(users, job, done, switched_off, t);
        else
            step(users, job, (mask){0}, (mask){0} - 1, t);
    }
    t->sound &= (condition < MAX_CONDITION) & (condition * best_snr < MAX_NULL_DEPTH);
    if (!rules.published)
        form_mix(users, t);
}

#endif
