/* The paper's analog stage: F takes the phases of the leading eigenvectors. With more chains than
 * vectors, the vectors repeat in order. */
#ifndef HBF_ANALOG_SUBSPACE_H
#define HBF_ANALOG_SUBSPACE_H

#include "analog/eigen.h"
#include "core/setting.h"

typedef struct hbf_subspace {
    const hbf_array *array;
    float *channel, *vectors; /* in column form */
    zcomplex *beams;          /* antennas x chains */
    uint8_t *wiring;          /* [antenna] */
    int32_t *owner;           /* the same, for the kernel */
} hbf_subspace;

void hbf_subspace_init(hbf_subspace *subspace, hbf_arena *arena, const hbf_array *array);

/* For any checked block, in double precision through LAPACK. */
hbf_status hbf_subspace_steer(hbf_subspace *subspace, hbf_eigen *eigen, const hbf_block *block,
                              hbf_setting *setting);

/* The same on the kernels, for CSI of a few rows . False, with the
 * setting untouched, for anything else or where single precision is not enough. */
bool hbf_subspace_steer_fast(hbf_subspace *subspace, const hbf_block *block, hbf_setting *setting);

#endif
