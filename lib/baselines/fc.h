/* FC, by Sohrabi and Yu 2016: the phases that make zero forcing cheapest, one at a time. */
#ifndef HBF_BASELINES_FC_H
#define HBF_BASELINES_FC_H

#include "baselines/zero_forcing.h"

/* The powers p stand in the trace as weights W, not in T as p^(-1/2), since they may be zero. */
typedef struct hbf_fc {
    hbf_zero_forcing zf;
    double weight[HBF_MAX_USERS];
    zcomplex *rows;    /* T: H' with unit rows for the served users, users x antennas */
    zcomplex *reach;   /* T F, users x chains */
    zcomplex *inverse; /* of A, users x users */
    zcomplex *solved;  /* A^-1 T, users x antennas */
} hbf_fc;

void hbf_fc_init(hbf_fc *fc, hbf_arena *arena, const hbf_problem *problem);
void hbf_fc_run(hbf_fc *fc, hbf_problem *problem, unsigned rounds, hbf_complex *weights);

#endif
