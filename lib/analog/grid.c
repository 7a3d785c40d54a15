/* From continuous phases to the hardware's states. */
#include "analog/search.h"

/* On a finer grid than this, plain rounding loses under a tenth of a percent of the rate. A
 * measured table may have gaps and uneven gains, however fine it is. */
enum { COARSE_STATES = 32 };

static zcomplex nearest_state(const hbf_array *array, unsigned antenna, unsigned chain,
                              zcomplex wanted)
{
    uint16_t code;
    return hbf_array_nearest_state(array, antenna, chain, wanted, &code);
}

/* Puts on the grid, and holds there, each phase within `share` of half a step from a state. */
static void hold_near_states(hbf_search *self, double share)
{
    const hbf_array *array = self->array;
    const unsigned height = self->objective.height;
    const double nearness = cos(share * M_PI / array->phase_states);
    for (unsigned chain = 0; chain < array->chains; chain++) {
        int32_t codes[HBF_MAX_ANTENNAS];
        array->kernel->quantise(height, self->current.beams + 2 * height * chain,
                                array->phase_states, codes);
        for (unsigned antenna = 0; antenna < array->antennas; antenna++) {
            if (!hbf_is_wired(array, self->current.wiring, antenna, chain))
                continue;
            const zcomplex entry = hbf_columns_get(self->current.beams, height, antenna, chain);
            const zcomplex state = array->offsets ? nearest_state(array, antenna, chain, entry)
                                                  : array->state_phasors[codes[antenna]];
            if (share == 1 ||
                creal(times(entry, conj(state))) > nearness * sqrt(abs2(entry) * abs2(state))) {
                hbf_columns_set(self->current.beams, height, antenna, chain, state);
                self->movable[antenna + chain * height] = 0;
            }
        }
    }
    self->memory.count = 0;
}

/* Moves one chain's phases to the states nearest their pull. A step to another state has to beat
 * the stiffness, of which `boldness` is waived. */
static bool step_chain(hbf_search *self, unsigned chain, double boldness)
{
    const hbf_array *array = self->array;
    const unsigned height = self->objective.height;
    const hbf_point *current = &self->current;
    hbf_point_copy(&self->objective, current, &self->trial);
    bool moved = false;
    for (unsigned antenna = 0; antenna < array->antennas; antenna++) {
        if (!hbf_is_wired(array, current->wiring, antenna, chain))
            continue;
        const zcomplex entry = hbf_columns_get(current->beams, height, antenna, chain);
        const zcomplex pull = hbf_columns_get(current->pull, height, antenna, chain);
        const zcomplex state = nearest_state(array, antenna, chain,
                                             pull - boldness * current->stiffness[chain] * entry);
        moved |= state != entry;
        hbf_columns_set(self->trial.beams, height, antenna, chain, state);
    }
    return moved && hbf_take_trial_if_better(self);
}

/* The phases nearest to a state are held first, and the rest climb again to make up for them. */
void hbf_settle_on_grid(hbf_search *search, unsigned rounds)
{
    const hbf_array *array = search->array;
    const unsigned stages =
        array->phase_states <= COARSE_STATES || array->table ? smaller(rounds, 40) : 0;
    for (unsigned stage = 1; stage < stages; stage++) {
        hold_near_states(search, (double)stage / stages);
        hbf_objective_evaluate(&search->objective, &search->current);
        hbf_climb(search, 3);
    }
    hold_near_states(search, 1);
    if (stages > 0)
        hbf_objective_evaluate(&search->objective, &search->current);

    for (unsigned sweep = 0; sweep < stages && isfinite(search->current.value); sweep++)
        for (unsigned chain = 0; chain < array->chains; chain++)
            step_chain(search, chain, 0.1 * (sweep % 3));
}
