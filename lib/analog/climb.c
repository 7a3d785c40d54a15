#include "analog/search.h"

void hbf_climb_restart(hbf_search *search)
{
    search->memory.count = 0;
    for (unsigned at = 0; at < search->memory.size; at++)
        search->movable[at] = 1;
}

bool hbf_take_trial_if_better(hbf_search *search)
{
    hbf_objective_evaluate(&search->objective, &search->trial);
    if (!(search->trial.value > search->current.value))
        return false;
    hbf_point_swap(&search->current, &search->trial);
    return true;
}

static void find_slope(hbf_search *self, float *slope)
{
    const hbf_point *point = &self->current;
    self->objective.kernel->slopes(self->objective.height, self->array->chains, point->beams,
                                   point->pull, point->stiffness, self->movable, slope,
                                   self->reach);
}

void hbf_climb(hbf_search *search, unsigned evaluations)
{
    const hbf_kernel *kernel = search->objective.kernel;
    hbf_curvature *memory = &search->memory;
    if (!isfinite(search->current.value))
        return;
    hbf_point_copy(&search->objective, &search->current, &search->trial);
    find_slope(search, search->slope);

    bool overshot = false;
    for (unsigned evaluation = 0; evaluation < evaluations; evaluation++) {
        float *step = memory->step[memory->next];
        if (overshot)
            cblas_sscal((int)memory->size, 0.3F, step, 1);
        else
            kernel->propose(memory, search->slope, search->reach);
        kernel->turn(search->objective.height, search->array->chains, search->current.beams, step,
                     search->trial.beams);
        overshot = !hbf_take_trial_if_better(search);
        if (overshot)
            continue;
        float *old_slope = search->slope;
        search->slope = search->trial_slope;
        search->trial_slope = old_slope;
        find_slope(search, search->slope);
        kernel->remember(memory, old_slope, search->slope);
    }
    /* Otherwise the next call would propose the same step again. */
    if (overshot)
        memory->count = 0;
}
