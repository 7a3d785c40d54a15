#ifndef HBF_CORE_ARRAY_H
#define HBF_CORE_ARRAY_H

#include <hbf/array.h>

#include "core/arena.h"
#include "kernels/kernel.h"

struct hbf_array {
    hbf_arena arena;
    unsigned antennas, chains, phase_states;
    hbf_connection connection;
    const hbf_kernel *kernel;
    hbf_complex *state_phasors;        /* [phase_states] */
    double antenna_limit, chain_limit; /* 0 for none */
};

/* The first antenna of a fixed subarray. The difference of two is any subarray's size. */
static inline unsigned hbf_subarray_start(const hbf_array *array, unsigned chain)
{
    return chain * array->antennas / array->chains;
}

static inline unsigned hbf_subarray_size(const hbf_array *array, unsigned chain)
{
    return hbf_subarray_start(array, chain + 1) - hbf_subarray_start(array, chain);
}

static inline bool hbf_is_wired(const hbf_array *array, const uint8_t *wiring, unsigned antenna,
                                unsigned chain)
{
    return array->connection == HBF_CONNECTION_FULL || wiring[antenna] == chain;
}

/* The code whose phase is nearest to that of `wanted`. The phases must not be continuous. */
uint16_t hbf_array_nearest_code(const hbf_array *array, zcomplex wanted);

#endif
