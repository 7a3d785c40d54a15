/* What every baseline starts from and ends in; see docs/baselines.md. */
#ifndef HBF_BASELINES_PROBLEM_H
#define HBF_BASELINES_PROBLEM_H

#include "core/setting.h"
#include "digital/wmmse.h"

typedef struct hbf_problem {
    const hbf_array *array;
    unsigned antennas, chains, users, subbands;

    /* H, antennas x (users x subbands), with each column divided by the root of its user's noise.
     * The noise is then 1, and nothing depends on the channel's own scale. */
    zcomplex *channel;
    hbf_wmmse digital; /* with a chain behind every antenna; it also holds the priorities */

    zcomplex *beams;      /* a method's F before rounding, antennas x chains */
    hbf_setting *setting; /* F on the hardware; the owner creates it */
    uint8_t *wiring;
} hbf_problem;

void hbf_problem_init(hbf_problem *problem, hbf_arena *arena, const hbf_array *array,
                      unsigned users, unsigned subbands);

/* Takes the channel from a checked block of CSI. */
hbf_status hbf_problem_load(hbf_problem *problem, const hbf_block *block);

/* Leaves a subband's fully digital precoder in `digital`, solved as far as the refined method
 * solves its own. */
void hbf_problem_solve_digital(hbf_problem *problem, unsigned subband);

/* Rounds `beams` into `setting`. */
void hbf_problem_round_beams(hbf_problem *problem);

/* Phases that look random and are the same on every call. */
void hbf_scatter_phases(zcomplex *phases, size_t count);

/* Whether a round changed the sum rate too little for another to be worth its time. */
static inline bool has_converged(double rate, double last_rate)
{
    return fabs(rate - last_rate) <= 1e-6 * rate;
}

/* a' b */
static inline zcomplex inner_product(const zcomplex *a, const zcomplex *b, size_t count)
{
    zcomplex sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += times(conj(a[i]), b[i]);
    return sum;
}

/* sum += factor values */
static inline void add_multiple(zcomplex *restrict sum, zcomplex factor,
                                const zcomplex *restrict values, size_t count)
{
    for (size_t i = 0; i < count; i++)
        sum[i] += times(factor, values[i]);
}

#endif
