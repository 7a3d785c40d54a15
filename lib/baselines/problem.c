#include "baselines/problem.h"

#include <string.h>

#include "core/block.h"
#include "core/random.h"

void hbf_problem_init(hbf_problem *problem, hbf_arena *arena, const hbf_array *array,
                      unsigned users, unsigned subbands)
{
    *problem = (hbf_problem){.array = array,
                             .antennas = array->antennas,
                             .chains = array->chains,
                             .users = users,
                             .subbands = subbands};
    problem->channel = hbf_arena_matrix(arena, array->antennas, users * subbands);
    hbf_wmmse_init(&problem->digital, arena, array->antennas, users);
    problem->beams = hbf_arena_matrix(arena, array->antennas, array->chains);
    problem->wiring = hbf_arena_take(arena, array->antennas, 1);
    if (problem->wiring)
        hbf_wiring_fixed(array, problem->wiring);
}

hbf_status hbf_problem_load(hbf_problem *problem, const hbf_block *block)
{
    hbf_wmmse *digital = &problem->digital;
    const size_t count = (size_t)problem->antennas * problem->users;
    size_t dropouts = 0;
    bool heard = false;
    for (unsigned subband = 0; subband < problem->subbands; subband++) {
        dropouts += hbf_channel_from_csi(block->values + subband * count, count, digital->channel);
        heard = heard || energy(digital->channel, count) > 0;
        hbf_wmmse_prepare(digital, problem->antennas, block);
        memcpy(problem->channel + subband * count, digital->channel, count * sizeof(zcomplex));
    }
    if (heard)
        return HBF_OK;
    return dropouts == count * problem->subbands ? HBF_ERROR_NOT_FINITE : HBF_ERROR_NO_SIGNAL;
}

void hbf_problem_solve_digital(hbf_problem *problem, unsigned subband)
{
    const size_t count = (size_t)problem->antennas * problem->users;
    memcpy(problem->digital.channel, problem->channel + subband * count, count * sizeof(zcomplex));
    hbf_wmmse_solve(&problem->digital, hbf_rules_for(HBF_METHOD_REFINED));
}

void hbf_problem_round_beams(hbf_problem *problem)
{
    hbf_setting_load_phases(problem->setting, problem->beams, problem->wiring);
}

void hbf_scatter_phases(zcomplex *phases, size_t count)
{
    hbf_random random = hbf_random_start(1, 0);
    for (size_t i = 0; i < count; i++) {
        const double real = hbf_random_uniform(&random) - 0.5;
        phases[i] = unit_phasor(make_complex(real, hbf_random_uniform(&random) - 0.5));
    }
}
