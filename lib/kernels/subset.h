/* With more users than chains, picks a user for each chain: each time the one who adds most to the
 * weighted sum rate of the dual uplink. "More users than chains" in docs/method.md derives it. */
#ifndef HBF_KERNELS_SUBSET_H
#define HBF_KERNELS_SUBSET_H

#include "kernels/tile.h"

/* In each lane, the best user who is not yet chosen. `swept` is T, packed. */
INLINE mask best_addition(unsigned users, const hbf_lane_job *job, const cvec *swept,
                          const mask *chosen)
{
    per_user per_error; /* 1 / V_kk of a chosen user, or 0 */
    for (unsigned k = 0; k < users; k++)
        per_error[k] = choose(chosen[k], -1 / swept[hbf_packed(k, k)].re, (vec){0});
    mask best = {0};
    vec most = splat(-INFINITY);
    for (unsigned j = 0; j < users; j++) {
        const vec own = at_least(swept[hbf_packed(j, j)].re, splat(1)), per_own = 1 / own;
        vec gain = job->priority[j] * log2_positive(own);
        for (unsigned k = 0; k < users; k++) {
            const vec overlap =
                add_abs2((vec){0}, swept[k > j ? hbf_packed(k, j) : hbf_packed(j, k)]);
            gain -= job->priority[k] * log2_1p(overlap * per_own * per_error[k]);
        }
        const mask better = (gain > most) & ~chosen[j];
        most = choose(better, gain, most);
        best = (better & (int32_t)j) | (~better & best);
    }
    return best;
}

INLINE cvec choose_complex(mask condition, cvec yes, cvec no)
{
    return (cvec){choose(condition, yes.re, no.re), choose(condition, yes.im, no.im)};
}

/* Each lane has its own pivot, so its column is gathered, and then cleared, through masks. */
INLINE void sweep(unsigned users, mask pivot, cvec *swept)
{
    cvec column[HBF_MAX_USERS];
    vec size = {0};
    for (unsigned i = 0; i < users; i++) {
        const mask is_pivot = pivot == (int32_t)i;
        cvec *row = swept + hbf_packed(i, 0);
        size = choose(is_pivot, row[i].re, size);
        column[i] = (cvec){choose(is_pivot, splat(-1), (vec){0}), {0}};
        row[i] = choose_complex(is_pivot, (cvec){0}, row[i]);
        for (unsigned j = 0; j < i; j++) {
            column[i] = choose_complex(pivot == (int32_t)j, row[j], column[i]);
            column[j] = choose_complex(is_pivot, conjugate(row[j]), column[j]);
            row[j] = choose_complex(is_pivot | (pivot == (int32_t)j), (cvec){0}, row[j]);
        }
    }
    const vec per_size = 1 / at_least(size, splat(1));
    for (unsigned i = 0; i < users; i++)
        for (unsigned j = 0; j <= i; j++)
            swept[hbf_packed(i, j)] = subtract_product_conj(swept[hbf_packed(i, j)],
                                                            scaled(column[i], per_size), column[j]);
}

/* Sets `share` in proportion to the chosen users' priorities. It works in `inverse`. */
static void choose_subset(const hbf_lane_job *job, tile *t)
{
    const unsigned users = job->users;
    mask chosen[HBF_MAX_USERS];
    for (unsigned i = 0; i < users; i++) {
        chosen[i] = (mask){0};
        for (unsigned j = 0; j <= i; j++)
            t->inverse[hbf_packed(i, j)] =
                scaled(t->gram[hbf_packed(i, j)],
                       splat(sqrtf(job->priority[i] * job->priority[j]) / (float)job->chains));
        t->inverse[hbf_packed(i, i)].re += 1;
    }
    for (unsigned chain = 0; chain < job->chains; chain++) {
        const mask user = best_addition(users, job, t->inverse, chosen);
        for (unsigned k = 0; k < users; k++)
            chosen[k] |= user == (int32_t)k;
        sweep(users, user, t->inverse);
    }
    vec total = {0};
    for (unsigned k = 0; k < users; k++)
        total += t->share[k] = choose(chosen[k], splat(job->priority[k]), (vec){0});
    for (unsigned k = 0; k < users; k++) {
        t->share[k] = at_least(t->share[k] / total, splat(HBF_MIN_SHARE));
        t->scale[k] = root(t->share[k]);
    }
}

#endif
