/* R-WMMSE in double precision through LAPACKE, written as the equations stand. */
#ifndef HBF_DIGITAL_WMMSE_H
#define HBF_DIGITAL_WMMSE_H

#include "core/arena.h"
#include "digital/rules.h"

/* Float32 weights cannot null deeper than about 140 dB, so no user is planned for more than 120.
 * This also bounds the condition of every system solved here. */
#define HBF_MAX_SNR 1e12

typedef struct hbf_wmmse {
    /* The caller fills these. */
    unsigned inputs, users;
    zcomplex *channel; /* G, inputs x users, each column divided by the root of its user's noise */
    double priority[HBF_MAX_USERS];

    zcomplex *precoder; /* G W, inputs x users, at unit power, or zero for a zero channel */
    double sinr[HBF_MAX_USERS];
    unsigned rounds;

    zcomplex *gram, *system, *inverse, *mix, *last_mix, *gains;
    double mse_weight[HBF_MAX_USERS]; /* d */
    double share[HBF_MAX_USERS];      /* x = d / sum(d) */
} hbf_wmmse;

void hbf_wmmse_init(hbf_wmmse *wmmse, hbf_arena *arena, unsigned max_inputs, unsigned max_users);

/* Takes users and priorities from a block, and scales `channel`, already filled, by the noise. */
void hbf_wmmse_prepare(hbf_wmmse *wmmse, unsigned inputs, const hbf_block *block);

void hbf_wmmse_solve(hbf_wmmse *wmmse, hbf_rules rules);

/* Sets `sinr` from `channel` and `precoder`, and returns the weighted sum rate. */
double hbf_wmmse_measure(hbf_wmmse *wmmse);

#endif
