/* The weighted mean square error that Hui's method lowers, as a function of F alone. With
 * S = diag(sqrt(d / sum(d))) and V = (I + S H' P H S)^-1, trace(Y^-1) is sum_k lambda_k V_kk, a
 * form that survives a user being switched off. It is summed over subbands. */
#ifndef HBF_BASELINES_HUI_COST_H
#define HBF_BASELINES_HUI_COST_H

#include "baselines/problem.h"

/* F is passed as its wired entries: antennas x chains, or one for each antenna with subarrays. */
typedef struct hbf_hui_cost {
    const hbf_problem *problem;
    bool full;
    size_t entries;
    double *scale, *root_weight; /* [subband][user]: S, and the root of lambda */

    /* Of the F that was last projected on; those with users have a matrix for each subband. */
    zcomplex *beam_inverse; /* (F' F)^-1, chains x chains */
    zcomplex *effective;    /* G = F' H, chains x users */
    zcomplex *dual;         /* (F' F)^-1 G, chains x users */
    zcomplex *gram;         /* H' P H, users x users */
    zcomplex *mix;          /* W = S V sqrt(lambda), users x users; B is `dual` times W */

    zcomplex *baseband, *pull, *gains, *correction;
} hbf_hui_cost;

void hbf_hui_cost_init(hbf_hui_cost *cost, hbf_arena *arena, const hbf_problem *problem);

/* Takes a subband's u and lambda from the SINRs and MSE weights of a precoder at unit power. */
void hbf_hui_cost_set_weights(hbf_hui_cost *cost, unsigned subband, const double *sinr,
                              const double *mse_weight);

/* The cost at F; infinite where it cannot be found. */
double hbf_hui_cost_at(hbf_hui_cost *cost, const zcomplex *phases);

/* The rest are for the F that the cost was last found at. */

/* Writes the cost's derivative by the angle of each entry. */
void hbf_hui_cost_gradient(hbf_hui_cost *cost, const zcomplex *phases, double *gradient);

/* Takes new u and lambda from the best B for the present ones, and returns the new cost.
 * `rate` is that B's weighted sum rate, in nats over all subbands. */
double hbf_hui_cost_reweigh(hbf_hui_cost *cost, double *rate);

#endif
