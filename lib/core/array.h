#ifndef HBF_CORE_ARRAY_H
#define HBF_CORE_ARRAY_H

#include <hbf/array.h>

#include "core/arena.h"
#include "kernels/kernel.h"

/* A measured table, sorted by phase. */
typedef struct hbf_table_entry {
    float phase;
    uint16_t code;
} hbf_table_entry;

struct hbf_array {
    hbf_arena arena;
    unsigned antennas, chains, phase_states;
    hbf_connection connection;
    const hbf_kernel *kernel;
    hbf_complex *state_phasors;        /* [phase_states] */
    double antenna_limit, chain_limit; /* 0 for none */

    /* These are NULL unless it is calibrated. */
    hbf_complex *offsets; /* [antenna][chain]; 0 on a dead antenna */
    float *amplitudes;    /* [antenna][chain], the mean size of each entry of F */
    hbf_complex *table;   /* NULL for state_phasors */
    hbf_table_entry *by_phase;
    size_t table_stride; /* from one element's table to the next, or 0 */
    bool lag;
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

/* The code whose nominal phase is nearest to that of `wanted`. The phases must not be continuous.
 */
uint16_t hbf_array_nearest_code(const hbf_array *array, zcomplex wanted);

static inline double hbf_array_amplitude(const hbf_array *array, unsigned antenna, unsigned chain)
{
    return array->amplitudes ? array->amplitudes[antenna * array->chains + chain] : 1;
}

static inline bool hbf_array_is_dead(const hbf_array *array, unsigned antenna)
{
    return hbf_array_amplitude(array, antenna, 0) == 0;
}

/* What a shifter truly does at a code. */
hbf_complex hbf_array_state(const hbf_array *array, unsigned antenna, unsigned chain,
                            unsigned code);

/* The true state whose phase is nearest to that of `wanted`, and its code: 0 with continuous
 * phases, and HBF_CODE_OPEN on a dead antenna. */
hbf_complex hbf_array_nearest_state(const hbf_array *array, unsigned antenna, unsigned chain,
                                    zcomplex wanted, uint16_t *code);

#endif
