#include "baselines/hui.h"

#include <string.h>

enum { STEPS_A_ROUND = 5, MAX_TRIALS = 10 };

void hbf_hui_init(hbf_hui *hui, hbf_arena *arena, const hbf_problem *problem)
{
    hbf_hui_cost_init(&hui->cost, arena, problem);
    hbf_oracle_init(&hui->oracle, arena, problem->array, problem->users);
    const size_t entries = hui->cost.entries;
    hui->start = hbf_arena_matrix(arena, entries, 1);
    hui->phases = hbf_arena_matrix(arena, entries, 1);
    hui->trial = hbf_arena_matrix(arena, entries, 1);
    hui->gradient = hbf_arena_take(arena, entries, sizeof(double));
    hui->last_gradient = hbf_arena_take(arena, entries, sizeof(double));
    hui->direction = hbf_arena_take(arena, entries, sizeof(double));
    if (hui->start)
        hbf_scatter_phases(hui->start, entries);
}

static double dot(const hbf_hui *self, const double *a, const double *b)
{
    return cblas_ddot((int)self->cost.entries, a, 1, b, 1);
}

/* Polak and Ribiere's rule, and steepest descent at first or where that rule points uphill. */
static void choose_direction(hbf_hui *self, bool first)
{
    double *gradient = self->last_gradient;
    self->last_gradient = self->gradient;
    self->gradient = gradient;
    hbf_hui_cost_gradient(&self->cost, self->phases, gradient);

    double memory = 0;
    if (!first) {
        const double size = dot(self, gradient, gradient);
        memory = (size - dot(self, gradient, self->last_gradient)) /
                 dot(self, self->last_gradient, self->last_gradient);
        if (!(memory > 0 && memory * dot(self, gradient, self->direction) < size))
            memory = 0;
    }
    for (size_t at = 0; at < self->cost.entries; at++)
        self->direction[at] = (memory > 0 ? memory * self->direction[at] : 0) - gradient[at];
}

/* Moves each entry along its tangent, and back onto the circle. */
static double try_step(hbf_hui *self, double step)
{
    for (size_t at = 0; at < self->cost.entries; at++) {
        const double turn = step * self->direction[at];
        const double shrink = 1 / sqrt(1 + turn * turn);
        self->trial[at] = times(self->phases[at], make_complex(shrink, shrink * turn));
    }
    return hbf_hui_cost_at(&self->cost, self->trial);
}

/* A line search that fits a parabola to each trial. False if it finds nothing lower. */
static bool descend(hbf_hui *self)
{
    const double slope = dot(self, self->gradient, self->direction);
    if (!(slope < -1e-280))
        return false;
    const double one_radian =
        sqrt((double)self->cost.entries / dot(self, self->direction, self->direction));
    double step = fmin(self->step, one_radian);
    for (unsigned trial = 0; trial < MAX_TRIALS; trial++) {
        const double value = try_step(self, step);
        const double bend = value - self->value - step * slope;
        const double stretch = bend > 0 ? fmin(fmax(-step * slope / (2 * bend), 0.1), 4) : 4;
        if (value < self->value && (trial > 0 || (stretch > 0.7 && stretch < 1.5))) {
            zcomplex *accepted = self->trial;
            self->trial = self->phases;
            self->phases = accepted;
            self->value = value;
            self->step = step * stretch;
            return true;
        }
        step *= stretch;
    }
    return false;
}

/* Returns the weighted sum rate. */
static double run_round(hbf_hui *self)
{
    unsigned steps = 0;
    do
        choose_direction(self, steps == 0);
    while (descend(self) && ++steps < STEPS_A_ROUND);
    if (steps < STEPS_A_ROUND)
        hbf_hui_cost_at(&self->cost, self->phases);
    double rate;
    self->value = hbf_hui_cost_reweigh(&self->cost, &rate);
    return rate;
}

void hbf_hui_run(hbf_hui *hui, hbf_problem *problem, const hbf_block *block, unsigned rounds,
                 hbf_complex *weights)
{
    for (unsigned subband = 0; subband < problem->subbands; subband++) {
        hbf_problem_solve_digital(problem, subband);
        hbf_hui_cost_set_weights(&hui->cost, subband, problem->digital.sinr,
                                 problem->digital.mse_weight);
    }
    memcpy(hui->phases, hui->start, hui->cost.entries * sizeof *hui->phases);
    hui->step = INFINITY;
    hui->value = hbf_hui_cost_at(&hui->cost, hui->phases);
    double last_rate = 0;
    for (unsigned round = 0; round < rounds && isfinite(hui->value); round++) {
        const double rate = run_round(hui);
        if (has_converged(rate, last_rate))
            break;
        last_rate = rate;
    }

    /* With subarrays every chain is offered all the phases, and the wiring picks its own. */
    for (unsigned chain = 0; chain < problem->chains; chain++)
        memcpy(problem->beams + chain * problem->antennas,
               hui->phases + (hui->cost.full ? chain * problem->antennas : 0),
               problem->antennas * sizeof *hui->phases);
    hbf_problem_round_beams(problem);

    /* Rounding F puts u and lambda out of date, so B is solved afresh. */
    double rates[HBF_MAX_USERS] = {0};
    for (unsigned subband = 0; subband < problem->subbands; subband++)
        hbf_oracle_solve(&hui->oracle, hbf_rules_for(HBF_METHOD_REFINED), problem->setting, block,
                         subband, weights + (size_t)subband * problem->users * problem->chains,
                         rates);
}
