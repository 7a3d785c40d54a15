#include "baselines/zero_forcing.h"

#include <string.h>

#include "core/small.h"

/* Both are relative to G's unit columns. The loading keeps G' G invertible. A user whose null
 * would cost 80 dB cannot be told from the others, and float weights could not hold it. */
static const double LOADING = 1e-12;
static const double MAX_NOISE_ENHANCEMENT = 1e8;

void hbf_zero_forcing_init(hbf_zero_forcing *zf, hbf_arena *arena, const hbf_problem *problem)
{
    zf->effective = hbf_arena_matrix(arena, problem->chains, problem->users);
    zf->baseband = hbf_arena_matrix(arena, problem->chains, problem->users);
    zf->gram = hbf_arena_matrix(arena, problem->users, problem->users);
    zf->inverse = hbf_arena_matrix(arena, problem->users, problem->users);
    zf->sent = hbf_arena_matrix(arena, problem->antennas, problem->users);
}

/* Inverts G' G among the served users. Returns the weakest who cannot be told apart, or -1. */
static int separate_users(hbf_zero_forcing *self, unsigned users)
{
    for (unsigned j = 0; j < users; j++)
        for (unsigned k = 0; k < users; k++)
            self->inverse[k + j * users] = self->served[k] && self->served[j]
                                               ? self->gram[k + j * users] + (k == j) * LOADING
                                               : k == j;
    const bool inverted = hbf_invert_hermitian(users, self->inverse, NULL);
    int weakest = -1;
    for (unsigned k = 0; k < users; k++) {
        const bool apart = inverted && creal(self->inverse[k + k * users]) < MAX_NOISE_ENHANCEMENT;
        if (self->served[k] && !apart && (weakest < 0 || self->gain[k] < self->gain[weakest]))
            weakest = (int)k;
    }
    return weakest;
}

static void find_streams(hbf_zero_forcing *self, const hbf_problem *problem, const zcomplex *beams)
{
    const unsigned antennas = problem->antennas;
    const unsigned users = problem->users;
    multiply(self->chains, users, users, PLAIN, self->effective, PLAIN, self->inverse,
             self->baseband);
    multiply(antennas, users, self->chains, PLAIN, beams, PLAIN, self->baseband, self->sent);
    for (unsigned k = 0; k < users; k++)
        if (self->served[k])
            self->cost[k] =
                energy(self->sent + k * antennas, antennas) / (self->gain[k] * self->gain[k]);
}

/* Sets the powers for one water level, up to their sum. Returns the user who lies furthest above
 * that level, or -1 if it covers them all. */
static int fill_water(hbf_zero_forcing *self, const double *priority, unsigned users)
{
    double volume = 1, width = 0;
    unsigned count = 0, highest = 0;
    for (unsigned k = 0; k < users; k++) {
        if (!self->served[k])
            continue;
        volume += self->cost[k];
        width += priority[k];
        if (count++ == 0 || self->cost[k] * priority[highest] > self->cost[highest] * priority[k])
            highest = k;
    }
    for (unsigned k = 0; k < users; k++)
        self->power[k] = count == 1 ? 1 : priority[k] * volume - self->cost[k] * width;
    return count > 1 && !(self->power[highest] > 0) ? (int)highest : -1;
}

void hbf_zero_forcing_solve(hbf_zero_forcing *zf, const hbf_problem *problem, const zcomplex *beams,
                            unsigned chains, hbf_power_rule rule)
{
    const unsigned users = problem->users;
    zf->chains = chains;
    multiply(chains, users, problem->antennas, ADJOINT, beams, PLAIN, problem->channel,
             zf->effective);
    for (unsigned k = 0; k < users; k++) {
        zf->gain[k] = sqrt(energy(zf->effective + k * chains, chains));
        zf->served[k] = zf->gain[k] > 0;
        zf->power[k] = 1;
        scale_by(zf->effective + k * chains, chains, zf->served[k] ? 1 / zf->gain[k] : 0);
    }
    multiply(users, users, chains, ADJOINT, zf->effective, PLAIN, zf->effective, zf->gram);

    for (;;) {
        int dropped = separate_users(zf, users);
        if (dropped < 0)
            find_streams(zf, problem, beams);
        if (dropped < 0 && rule == HBF_WATER_FILLING)
            dropped = fill_water(zf, problem->digital.priority, users);
        if (dropped < 0)
            break;
        zf->served[dropped] = false;
    }

    double total = 0;
    for (unsigned k = 0; k < users; k++)
        total += zf->power[k] = zf->served[k] ? fmax(zf->power[k], 0) : 0;
    for (unsigned k = 0; k < users && total > 0; k++)
        zf->power[k] /= total;
}

void hbf_zero_forcing_write(const hbf_zero_forcing *zf, const hbf_problem *problem,
                            hbf_complex *weights)
{
    memset(weights, 0, sizeof *weights * problem->users * problem->chains);
    for (unsigned k = 0; k < problem->users; k++) {
        if (!zf->served[k])
            continue;
        const double amplitude = sqrt(zf->power[k] / zf->cost[k]) / zf->gain[k];
        for (unsigned chain = 0; chain < zf->chains; chain++)
            weights[k * problem->chains + chain] =
                (hbf_complex)(amplitude * zf->baseband[chain + k * zf->chains]);
    }
}

void hbf_phased_zf_run(hbf_zero_forcing *zf, hbf_problem *problem, hbf_complex *weights)
{
    memcpy(problem->beams, problem->channel, sizeof(zcomplex) * problem->antennas * problem->users);
    hbf_problem_round_beams(problem);
    hbf_zero_forcing_solve(zf, problem, problem->setting->beams, problem->users, HBF_EQUAL_POWERS);
    hbf_zero_forcing_write(zf, problem, weights);
}
