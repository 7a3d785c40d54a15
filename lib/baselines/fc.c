#include "baselines/fc.h"

#include <string.h>

#include "core/small.h"

/* A is singular when there are as many chains as users, and the best phase is then the limit for a
 * vanishing load on its diagonal. This is that load, for each antenna. */
static const double LOADING = 1e-6;

enum { ROUNDS_ON_GRID = 2 };

void hbf_fc_init(hbf_fc *fc, hbf_arena *arena, const hbf_problem *problem)
{
    hbf_zero_forcing_init(&fc->zf, arena, problem);
    fc->rows = hbf_arena_matrix(arena, problem->users, problem->antennas);
    fc->reach = hbf_arena_matrix(arena, problem->users, problem->chains);
    fc->inverse = hbf_arena_matrix(arena, problem->users, problem->users);
    fc->solved = hbf_arena_matrix(arena, problem->users, problem->antennas);
}

/* Fills T and W from the water-filled powers. */
static void weigh_users(hbf_fc *self, const hbf_problem *problem)
{
    const hbf_zero_forcing *zf = &self->zf;
    const unsigned antennas = problem->antennas;
    for (unsigned k = 0; k < problem->users; k++) {
        const zcomplex *column = problem->channel + k * antennas;
        const double scale = zf->served[k] ? 1 / sqrt(energy(column, antennas)) : 0;
        self->weight[k] = zf->served[k] ? zf->power[k] / zf->cost[k] * scale * scale : 0;
        for (unsigned antenna = 0; antenna < antennas; antenna++)
            self->rows[k + antenna * problem->users] = scale * conj(column[antenna]);
    }
}

static bool invert_other_chains(hbf_fc *self, const hbf_problem *problem, unsigned chain)
{
    const unsigned users = problem->users;
    for (unsigned k = 0; k < users; k++) {
        zcomplex *column = self->inverse + k * users;
        memset(column, 0, users * sizeof *column);
        column[k] = LOADING * problem->antennas;
        for (unsigned other = 0; other < problem->chains; other++) {
            const zcomplex *reach = self->reach + other * users;
            if (other != chain)
                add_multiple(column, conj(reach[k]), reach, users);
        }
    }
    return hbf_invert_hermitian(users, self->inverse, NULL);
}

/* The f that maximises (z1 + 2 Re(conj(f) e1)) / (1 + z2 + 2 Re(conj(f) e2)), which is what its
 * column takes off the trace. */
static zcomplex best_phase(zcomplex e1, zcomplex e2, double z1, double z2, zcomplex present)
{
    const zcomplex w = (1 + z2) * e1 - z1 * e2;
    const double size = abs2(w);
    if (!(size > 0))
        return present;
    const double cross = 2 * cimag(times(conj(e1), e2));
    const double along = size - cross * cross;
    return along > 0 ? times(w, make_complex(sqrt(along), -cross)) * (1 / size) : present;
}

/* y = T f and b = A^-1 y follow each change, so an entry costs O(users). */
static void sweep_chain(hbf_fc *self, hbf_problem *problem, unsigned chain, bool on_grid)
{
    const unsigned users = problem->users;
    const hbf_array *array = problem->array;
    zcomplex *beam = problem->beams + chain * problem->antennas;
    zcomplex *restrict y = self->reach + chain * users;
    zcomplex b[HBF_MAX_USERS];
    multiply(users, problem->antennas, users, PLAIN, self->inverse, PLAIN, self->rows,
             self->solved);
    multiply(users, 1, users, PLAIN, self->inverse, PLAIN, y, b);

    for (unsigned antenna = 0; antenna < problem->antennas; antenna++) {
        const zcomplex *t = self->rows + antenna * users;
        const zcomplex *a = self->solved + antenna * users;
        zcomplex phase = beam[antenna], e1 = 0, e2 = 0;
        double z1 = 0, z2 = 0;
        for (unsigned k = 0; k < users; k++) {
            y[k] -= times(phase, t[k]);
            b[k] -= times(phase, a[k]);
            e1 += self->weight[k] * times(conj(a[k]), b[k]);
            e2 += times(conj(t[k]), b[k]);
            z1 += self->weight[k] * (abs2(a[k]) + abs2(b[k]));
            z2 += creal(times(conj(t[k]), a[k]) + times(conj(y[k]), b[k]));
        }
        phase = best_phase(e1, e2, z1, z2, phase);
        if (on_grid)
            phase = array->state_phasors[hbf_array_nearest_code(array, phase)];
        beam[antenna] = phase;
        add_multiple(y, phase, t, users);
        add_multiple(b, phase, a, users);
    }
}

/* Returns the weighted sum rate, in nats. */
static double allot_power(hbf_fc *self, const hbf_problem *problem, const zcomplex *beams)
{
    hbf_zero_forcing *zf = &self->zf;
    hbf_zero_forcing_solve(zf, problem, beams, problem->chains, HBF_WATER_FILLING);
    double rate = 0;
    for (unsigned k = 0; k < problem->users; k++)
        if (zf->served[k])
            rate += problem->digital.priority[k] * log1p(zf->power[k] / zf->cost[k]);
    return rate;
}

static void sweep(hbf_fc *self, hbf_problem *problem, bool on_grid)
{
    weigh_users(self, problem);
    multiply(problem->users, problem->chains, problem->antennas, PLAIN, self->rows, PLAIN,
             problem->beams, self->reach);
    for (unsigned chain = 0; chain < problem->chains; chain++)
        if (invert_other_chains(self, problem, chain))
            sweep_chain(self, problem, chain, on_grid);
}

void hbf_fc_run(hbf_fc *fc, hbf_problem *problem, unsigned rounds, hbf_complex *weights)
{
    const unsigned phased = problem->antennas * problem->users;
    for (unsigned at = 0; at < phased; at++)
        problem->beams[at] = unit_phasor(problem->channel[at]);
    hbf_scatter_phases(problem->beams + phased, problem->antennas * problem->chains - phased);

    double last_rate = 0;
    for (unsigned round = 0; round < rounds; round++) {
        const double rate = allot_power(fc, problem, problem->beams);
        if (has_converged(rate, last_rate))
            break;
        last_rate = rate;
        sweep(fc, problem, false);
    }
    for (unsigned round = 0;
         problem->array->phase_states && round < smaller(rounds, ROUNDS_ON_GRID); round++) {
        allot_power(fc, problem, problem->beams);
        sweep(fc, problem, true);
    }
    hbf_problem_round_beams(problem);
    allot_power(fc, problem, problem->setting->beams);
    hbf_zero_forcing_write(&fc->zf, problem, weights);
}
