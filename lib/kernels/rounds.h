/* The rounds of R-WMMSE, with the noise scaled to 1; docs/method.md derives this form.
 *
 * With x = d / sum(d), S = diag(sqrt(x)) and V = (I + S Gamma S)^-1, a round's result is
 * W = S V diag(sqrt(gain)), and every SINR follows from V with no matrix product. */
#ifndef HBF_KERNELS_ROUNDS_H
#define HBF_KERNELS_ROUNDS_H

#include "kernels/inverse.h"

/* Single precision solves a lane while its condition number, the product of that and its best
 * SNR (which sets the depth of nulls), and that SNR itself stay within these. */
static const float MAX_CONDITION = 2e4F;
static const float MAX_NULL_DEPTH = 1e12F;
static const float MIN_SNR = 1e-8F;

/* A user who is switched off keeps this share, so that nothing is divided by zero. */
static const float MIN_SHARE = 1e-18F;

typedef struct tile {
    cvec *channel;                                  /* conj(G)[user][chain] */
    cvec *weights;                                  /* [user][chain] */
    cvec *gram, *inverse;                           /* Gamma and V, packed */
    cvec *mix, *last_mix;                           /* W[stream][user] */
    vec share[HBF_MAX_USERS], scale[HBF_MAX_USERS]; /* x and its root */
    vec gain[HBF_MAX_USERS];
    /* A user's received powers, each times its x; the noise is x times `power`. */
    vec wanted[HBF_MAX_USERS], interference[HBF_MAX_USERS];
    vec rate[HBF_MAX_USERS];
    vec power; /* trace(W' Gamma W) */
    mask sound;
} tile;

/* From V and complement = 1 - diag(V) to the received powers. At the start of the refined method
 * the gains are first set to give each stream a power in proportion to its priority. */
INLINE void measure(unsigned users, const hbf_lane_job *job, const vec *complement, bool set_gains,
                    tile *restrict t)
{
    vec stream_power[HBF_MAX_USERS];
    UNROLL(8)
    for (unsigned k = 0; k < users; k++) {
        const cvec *row = t->inverse + hbf_packed(k, 0);
        stream_power[k] = row[k].re * complement[k];
        UNROLL(8)
        for (unsigned j = 0; j < k; j++) {
            const vec coupling = add_abs2((vec){0}, row[j]);
            stream_power[k] -= coupling;
            stream_power[j] -= coupling;
        }
    }
    vec power = {0};
    UNROLL(8)
    for (unsigned k = 0; k < users; k++) {
        if (set_gains)
            t->gain[k] =
                choose(stream_power[k] > 1e-30F, job->priority[k] / stream_power[k], (vec){0});
        const cvec *row = t->inverse + hbf_packed(k, 0);
        vec interference = {0};
        UNROLL(8)
        for (unsigned j = 0; j < k; j++) {
            const vec coupling = add_abs2((vec){0}, row[j]);
            interference += coupling * t->gain[j];
            t->interference[j] += coupling * t->gain[k];
        }
        t->interference[k] = interference;
        t->wanted[k] = complement[k] * t->gain[k] * complement[k];
        power += stream_power[k] * t->gain[k];
    }
    t->power = power;
}

/* Sets each user's SINR and rate for a transmit power of `power`; returns the weighted sum. */
INLINE vec score(unsigned users, const hbf_lane_job *job, vec power, vec *restrict sinr,
                 tile *restrict t)
{
    vec sum = {0};
    UNROLL(8)
    for (unsigned k = 0; k < users; k++) {
        sinr[k] = t->wanted[k] / (t->interference[k] + t->share[k] * power);
        t->rate[k] = log2_1p(sinr[k]);
        sum += job->priority[k] * t->rate[k];
    }
    return sum;
}

/* The next shares and gains. A lane that is done keeps its own, so it finds the same V again and
 * its result does not depend on its neighbours. */
INLINE void step(unsigned users, const hbf_lane_job *job, const vec *sinr, mask done,
                 tile *restrict t)
{
    vec mse_weight[HBF_MAX_USERS];
    vec mu = {0};
    UNROLL(8)
    for (unsigned k = 0; k < users; k++) {
        const vec noise = t->share[k] * t->power;
        mse_weight[k] =
            job->priority[k] * sinr[k] * (noise / (t->wanted[k] + t->interference[k] + noise));
        mu += mse_weight[k];
    }
    const vec per_mu = 1 / mu;
    UNROLL(8)
    for (unsigned k = 0; k < users; k++) {
        t->share[k] = choose(done, t->share[k], at_least(mse_weight[k] * per_mu, splat(MIN_SHARE)));
        t->gain[k] = choose(done, t->gain[k], job->priority[k] * (1 + sinr[k]) * per_mu);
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
    vec amplitude[HBF_MAX_USERS];
    UNROLL(8)
    for (unsigned k = 0; k < users; k++)
        amplitude[k] = root(t->gain[k]);
    expand(users, t->inverse, t->scale, amplitude, t->mix);
}

/* The paper's start, W = Gamma^-1, gives every user the same SINR, so the first round depends on
 * it only through a common gain. Where Gamma is singular, that round cannot be the last. */
INLINE void start_zero_forcing(unsigned users, const hbf_lane_job *job, tile *restrict t)
{
    vec ones[HBF_MAX_USERS];
    vec amplitude[HBF_MAX_USERS];
    for (unsigned k = 0; k < users; k++)
        ones[k] = splat(1);
    const mask regular = invert(users, t->gram, ones, 0, t->inverse, amplitude) < MAX_CONDITION;
    vec power = {0};
    for (unsigned k = 0; k < users; k++)
        power += t->inverse[hbf_packed(k, k)].re;
    const vec sinr = choose(regular, 1 / power, splat(1));
    for (unsigned k = 0; k < users; k++) {
        amplitude[k] = choose(regular, root(sinr), (vec){0});
        t->gain[k] = job->priority[k] * (1 + sinr) * ((1 + sinr) / (sinr * (float)users));
    }
    expand(users, t->inverse, ones, amplitude, t->last_mix);
}

/* The paper's test. It also keeps W, at the unit power from which the next round starts. */
INLINE mask mix_has_settled(unsigned users, float tolerance, tile *restrict t)
{
    form_mix(users, t);
    const vec unit = 1 / root(t->power);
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

/* From `gram` to `mix`, the received powers, `rate` and `sound`. */
INLINE void run_rounds(unsigned users, const hbf_lane_job *job, tile *restrict t)
{
    const hbf_rules rules = job->rules;
    const float tolerance = (float)rules.tolerance;
    vec best_snr = {0};
    UNROLL(8)
    for (unsigned k = 0; k < users; k++) {
        best_snr = at_least(best_snr, t->gram[hbf_packed(k, k)].re);
        t->share[k] = at_least(splat(job->priority[k] / (float)users), splat(MIN_SHARE));
        t->scale[k] = root(t->share[k]);
    }
    const vec max_condition = at_most(MAX_NULL_DEPTH / best_snr, splat(MAX_CONDITION));
    t->sound = best_snr > MIN_SNR;
    if (rules.published)
        start_zero_forcing(users, job, t);

    mask done = {0};
    vec last_rate = {0};
    for (unsigned round = rules.published;; round++) {
        vec complement[HBF_MAX_USERS];
        vec sinr[HBF_MAX_USERS];
        t->sound &= invert(users, t->gram, t->scale, 1, t->inverse, complement) < max_condition;
        measure(users, job, complement, round == 0, t);
        t->sound &= t->power > 0;
        const vec rate = score(users, job, t->power, sinr, t);
        if (rules.published)
            done |= mix_has_settled(users, tolerance, t);
        else
            done |= rate - last_rate < tolerance * last_rate;
        done |= ~t->sound;
        if (all_lanes(done) || round >= rules.max_rounds)
            break;
        last_rate = rate;
        step(users, job, sinr, done, t);
    }
    if (!rules.published)
        form_mix(users, t);
}

#endif
