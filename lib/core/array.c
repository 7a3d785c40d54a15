#include "core/array.h"

#include <stdlib.h>

hbf_status hbf_array_create(hbf_array **array, unsigned antennas, unsigned chains,
                            hbf_connection connection, unsigned phase_states)
{
    if (!array)
        return HBF_ERROR_ARGUMENT;
    *array = NULL;
    if (antennas > HBF_MAX_ANTENNAS || chains == 0 || chains > HBF_MAX_CHAINS ||
        chains > antennas || (unsigned)connection > HBF_CONNECTION_DYNAMIC || phase_states == 1 ||
        phase_states > HBF_MAX_PHASE_STATES)
        return HBF_ERROR_ARGUMENT;
    const hbf_kernel *kernel = hbf_kernel_find(getenv("HBF_KERNEL"));
    if (!kernel)
        return HBF_ERROR_KERNEL;

    hbf_arena arena = {0};
    hbf_array *self = hbf_arena_take(&arena, 1, sizeof *self);
    hbf_complex *phasors = hbf_arena_take(&arena, phase_states, sizeof *phasors);
    if (arena.failed) {
        hbf_arena_free(arena);
        return HBF_ERROR_MEMORY;
    }
    for (unsigned code = 0; code < phase_states; code++)
        phasors[code] = (hbf_complex)phasor(2 * M_PI * code / phase_states);
    *self = (hbf_array){.arena = arena,
                        .antennas = antennas,
                        .chains = chains,
                        .phase_states = phase_states,
                        .connection = connection,
                        .kernel = kernel,
                        .state_phasors = phasors};
    *array = self;
    return HBF_OK;
}

void hbf_array_destroy(hbf_array *array)
{
    if (array)
        hbf_arena_free(array->arena);
}

unsigned hbf_array_antennas(const hbf_array *array)
{
    return array->antennas;
}

unsigned hbf_array_chains(const hbf_array *array)
{
    return array->chains;
}

hbf_connection hbf_array_connection(const hbf_array *array)
{
    return array->connection;
}

unsigned hbf_array_phase_states(const hbf_array *array)
{
    return array->phase_states;
}

uint16_t hbf_array_nearest_code(const hbf_array *array, zcomplex wanted)
{
    const long states = array->phase_states;
    const long steps = lround(carg(wanted) * (double)states / (2 * M_PI));
    return (uint16_t)((steps + states) % states);
}
