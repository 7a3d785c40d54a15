/* Hui, Zhao, Lin and Zhu 2023: WMMSE, with conjugate gradients on the phases. */
#ifndef HBF_BASELINES_HUI_H
#define HBF_BASELINES_HUI_H

#include "baselines/hui_cost.h"
#include "digital/oracle.h"

typedef struct hbf_hui {
    hbf_hui_cost cost;
    hbf_oracle oracle;
    double value, step;
    zcomplex *start, *phases, *trial;             /* as hbf_hui_cost takes F */
    double *gradient, *last_gradient, *direction; /* by the angle of each entry */
} hbf_hui;

void hbf_hui_init(hbf_hui *hui, hbf_arena *arena, const hbf_problem *problem);

/* `block` is the one that the problem was loaded from. */
void hbf_hui_run(hbf_hui *hui, hbf_problem *problem, const hbf_block *block, unsigned rounds,
                 hbf_complex *weights);

#endif
