/* The leading eigenvectors of H H' or of a covariance, by LAPACK. */
#ifndef HBF_ANALOG_EIGEN_H
#define HBF_ANALOG_EIGEN_H

#include "core/arena.h"

typedef struct hbf_eigen {
    unsigned antennas, capacity;
    unsigned rank;     /* of the vectors found, those whose eigenvalue is more than rounding */
    zcomplex *vectors; /* antennas x rank, orthonormal, strongest first */
    double *values;
    bool followed;   /* they were updated from the last ones */
    double left_out; /* the share of the trace beyond them */

    zcomplex *matrix, *channel, *found, *work;
    double *real_work;
    int *integer_work, *support;
} hbf_eigen;

/* For up to `capacity` vectors, which is at most `antennas`. */
void hbf_eigen_init(hbf_eigen *eigen, hbf_arena *arena, unsigned antennas, unsigned capacity);

typedef enum hbf_eigen_use {
    HBF_EIGEN_PLAIN,
    HBF_EIGEN_BALANCED,  /* the users of CSI are weighed as hbf_block_balance does */
    HBF_EIGEN_FOLLOWING, /* and a covariance's vectors may be updated from the last, nearly exactly
                          */
} hbf_eigen_use;

/* Finds up to `wanted` vectors of a block of CSI (averaged over subbands) or of a covariance. */
hbf_status hbf_eigen_find(hbf_eigen *eigen, const hbf_block *block, unsigned wanted,
                          hbf_eigen_use use);

/* An eigenvector's common phase is arbitrary, but it changes how its entries round. Turning the
 * first sizeable entry to zero phase makes the codes depend on the channel alone. */
void hbf_copy_with_fixed_phase(const zcomplex *vector, unsigned antennas, zcomplex *beam);

static inline bool hbf_is_anchor(double power, unsigned row, unsigned antennas)
{
    return row + 1 == antennas || power * antennas >= 0.1;
}

#endif
