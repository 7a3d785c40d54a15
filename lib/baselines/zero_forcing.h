/* Zero forcing through a given F on one subband, and phased ZF, which is little more. */
#ifndef HBF_BASELINES_ZERO_FORCING_H
#define HBF_BASELINES_ZERO_FORCING_H

#include "baselines/problem.h"

typedef enum { HBF_EQUAL_POWERS, HBF_WATER_FILLING } hbf_power_rule;

typedef struct hbf_zero_forcing {
    /* A user who is not served gets no power, and no null either. */
    bool served[HBF_MAX_USERS];
    double cost[HBF_MAX_USERS];  /* q, the power that gives a user an SNR of 1 */
    double power[HBF_MAX_USERS]; /* q p, which sums to 1 */

    unsigned chains;
    double gain[HBF_MAX_USERS];      /* the norm of each column of G */
    zcomplex *effective, *baseband;  /* G with unit columns, and G (G' G)^-1: chains x users */
    zcomplex *gram, *inverse, *sent; /* G' G, its inverse, and F times `baseband` */
} hbf_zero_forcing;

void hbf_zero_forcing_init(hbf_zero_forcing *zf, hbf_arena *arena, const hbf_problem *problem);

/* Through the first `chains` columns of `beams`. */
void hbf_zero_forcing_solve(hbf_zero_forcing *zf, const hbf_problem *problem, const zcomplex *beams,
                            unsigned chains, hbf_power_rule rule);

/* Writes the last solution as weights[user][chain], with zeros for the chains that it left out. */
void hbf_zero_forcing_write(const hbf_zero_forcing *zf, const hbf_problem *problem,
                            hbf_complex *weights);

/* Liang, Xu and Dong 2014. */
void hbf_phased_zf_run(hbf_zero_forcing *zf, hbf_problem *problem, hbf_complex *weights);

#endif
