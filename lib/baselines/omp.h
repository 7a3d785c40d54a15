/* OMP, by El Ayach et al. 2014: the steering vectors that best span the fully digital precoder. */
#ifndef HBF_BASELINES_OMP_H
#define HBF_BASELINES_OMP_H

#include "baselines/problem.h"

/* Steering vectors, and the work space whose size follows their count. */
typedef struct hbf_dictionary {
    hbf_arena arena;
    unsigned count, capacity;
    zcomplex *atoms;       /* D, antennas x count */
    zcomplex *step, *wrap; /* [count]: z and z^antennas, for the atom whose entries are z^n */
    zcomplex *correlation; /* D' times the residual, count x (users x subbands) */
    zcomplex *overlap;     /* D' Q for an orthonormal basis Q of those chosen, count x chains */
    double *score;         /* [count]: the energy in each row of `correlation` */
    bool *taken;
} hbf_dictionary;

typedef struct hbf_omp {
    hbf_dictionary dictionary;
    zcomplex *target;         /* antennas x (users x subbands) */
    zcomplex *fit, *whitened; /* chains x users */
} hbf_omp;

/* Starts with the grid. After it, even if it failed, hbf_omp_free must be called. */
void hbf_omp_init(hbf_omp *omp, hbf_arena *arena, const hbf_problem *problem);
void hbf_omp_free(hbf_omp *omp);

/* After an error the dictionary is as it was. */
hbf_status hbf_omp_set_angles(hbf_omp *omp, const hbf_problem *problem, const double *angles,
                              unsigned count);

void hbf_omp_run(hbf_omp *omp, hbf_problem *problem, hbf_complex *weights);

#endif
