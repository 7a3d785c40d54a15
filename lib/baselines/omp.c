#include "baselines/omp.h"

#include <string.h>

enum { GRID_POINTS_AN_ANTENNA = 4 };

/* The share of an atom's energy that must lie outside those chosen for it to add a direction. */
static const double LEAST_NOVELTY = 1e-8;

static bool reserve(hbf_dictionary *self, const hbf_problem *problem, unsigned count)
{
    if (count > self->capacity) {
        hbf_dictionary grown = {.capacity = count};
        hbf_arena *arena = &grown.arena;
        grown.atoms = hbf_arena_matrix(arena, problem->antennas, count);
        grown.step = hbf_arena_matrix(arena, 1, count);
        grown.wrap = hbf_arena_matrix(arena, 1, count);
        grown.correlation = hbf_arena_matrix(arena, count, problem->users * problem->subbands);
        grown.overlap = hbf_arena_matrix(arena, count, problem->chains);
        grown.score = hbf_arena_take(arena, count, sizeof *grown.score);
        grown.taken = hbf_arena_take(arena, count, sizeof *grown.taken);
        hbf_arena_free(arena->failed ? *arena : self->arena);
        if (arena->failed)
            return false;
        *self = grown;
    }
    self->count = count;
    return true;
}

/* A path adds exp(-j pi n sine) to c, and so its conjugate to H. */
static void set_atom(hbf_dictionary *self, unsigned antennas, unsigned index, double sine)
{
    const zcomplex step = phasor(M_PI * sine);
    zcomplex entry = 1;
    for (unsigned antenna = 0; antenna < antennas; antenna++) {
        self->atoms[antenna + (size_t)index * antennas] = entry;
        entry = times(entry, step);
    }
    self->step[index] = step;
    self->wrap[index] = entry;
}

void hbf_omp_init(hbf_omp *omp, hbf_arena *arena, const hbf_problem *problem)
{
    omp->target = hbf_arena_matrix(arena, problem->antennas, problem->users * problem->subbands);
    omp->fit = hbf_arena_matrix(arena, problem->chains, problem->users);
    omp->whitened = hbf_arena_matrix(arena, problem->chains, problem->users);
    const unsigned count = GRID_POINTS_AN_ANTENNA * problem->antennas;
    arena->failed = arena->failed || !reserve(&omp->dictionary, problem, count);
    for (unsigned index = 0; index < omp->dictionary.count; index++)
        set_atom(&omp->dictionary, problem->antennas, index, 2.0 * index / count - 1);
}

void hbf_omp_free(hbf_omp *omp)
{
    hbf_arena_free(omp->dictionary.arena);
}

hbf_status hbf_omp_set_angles(hbf_omp *omp, const hbf_problem *problem, const double *angles,
                              unsigned count)
{
    for (unsigned index = 0; index < count; index++)
        if (!isfinite(angles[index]))
            return HBF_ERROR_ARGUMENT;
    if (!reserve(&omp->dictionary, problem, count))
        return HBF_ERROR_MEMORY;
    for (unsigned index = 0; index < count; index++)
        set_atom(&omp->dictionary, problem->antennas, index, sin(angles[index]));
    return HBF_OK;
}

/* When all are taken it repeats the first, and the setting gives such a chain zero weights. */
static unsigned take_best_atom(hbf_dictionary *self, size_t streams)
{
    memset(self->score, 0, self->count * sizeof *self->score);
    for (size_t stream = 0; stream < streams; stream++)
        for (unsigned index = 0; index < self->count; index++)
            self->score[index] += abs2(self->correlation[index + stream * self->count]);
    unsigned best = 0;
    for (unsigned index = 1; index < self->count; index++)
        if (!self->taken[index] && (self->taken[best] || self->score[index] > self->score[best]))
            best = index;
    self->taken[best] = true;
    return best;
}

/* Writes D' d for one atom d. Each entry is a geometric series. */
static void correlate_atom(const hbf_dictionary *self, unsigned antennas, unsigned atom,
                           zcomplex *products)
{
    for (unsigned index = 0; index < self->count; index++) {
        const zcomplex below = 1 - times(conj(self->step[index]), self->step[atom]);
        const zcomplex above = 1 - times(conj(self->wrap[index]), self->wrap[atom]);
        const double size = abs2(below);
        products[index] = size > 1e-16 ? times(above, conj(below)) * (1 / size) : antennas;
    }
}

/* Takes an atom's new direction out of the residual. Only the residual's correlations are kept, so
 * nothing here is as long as the array. */
static void deflate(hbf_dictionary *self, const hbf_problem *problem, unsigned chain, unsigned atom)
{
    const size_t count = self->count;
    zcomplex *fresh = self->overlap + chain * count;
    correlate_atom(self, problem->antennas, atom, fresh);
    for (const zcomplex *earlier = self->overlap; earlier < fresh; earlier += count)
        add_multiple(fresh, -conj(earlier[atom]), earlier, count);
    const double novelty = creal(fresh[atom]);
    const double scale = novelty > LEAST_NOVELTY * problem->antennas ? 1 / sqrt(novelty) : 0;
    scale_by(fresh, count, scale);
    for (size_t stream = 0; stream < (size_t)problem->users * problem->subbands; stream++) {
        zcomplex *correlation = self->correlation + stream * count;
        add_multiple(correlation, -scale * correlation[atom], fresh, count);
    }
}

/* B = (F' F)^-1 F' target, at unit power. */
static void fit_weights(hbf_omp *self, const hbf_problem *problem, const zcomplex *target,
                        hbf_complex *weights)
{
    const hbf_setting *setting = problem->setting;
    const unsigned chains = problem->chains;
    const unsigned users = problem->users;
    multiply(chains, users, problem->antennas, ADJOINT, setting->beams, PLAIN, target, self->fit);
    multiply(chains, users, chains, PLAIN, setting->whitener, PLAIN, self->fit, self->whitened);
    multiply(chains, users, chains, ADJOINT, setting->whitener, PLAIN, self->whitened, self->fit);
    const double power = energy(self->whitened, chains * users);
    const double amplitude = power > 0 ? sqrt(setting->power / power) : 0;
    for (unsigned at = 0; at < chains * users; at++)
        weights[at] = (hbf_complex)(amplitude * self->fit[at]);
}

void hbf_omp_run(hbf_omp *omp, hbf_problem *problem, hbf_complex *weights)
{
    hbf_dictionary *dictionary = &omp->dictionary;
    const unsigned antennas = problem->antennas;
    const unsigned streams = problem->users * problem->subbands;
    const size_t count = (size_t)antennas * problem->users;
    for (unsigned subband = 0; subband < problem->subbands; subband++) {
        hbf_problem_solve_digital(problem, subband);
        memcpy(omp->target + subband * count, problem->digital.precoder, count * sizeof(zcomplex));
    }

    multiply(dictionary->count, streams, antennas, ADJOINT, dictionary->atoms, PLAIN, omp->target,
             dictionary->correlation);
    memset(dictionary->taken, 0, dictionary->count * sizeof *dictionary->taken);
    for (unsigned chain = 0; chain < problem->chains; chain++) {
        const unsigned atom = take_best_atom(dictionary, streams);
        memcpy(problem->beams + chain * antennas, dictionary->atoms + (size_t)atom * antennas,
               antennas * sizeof(zcomplex));
        if (chain + 1 < problem->chains)
            deflate(dictionary, problem, chain, atom);
    }

    hbf_problem_round_beams(problem);
    for (size_t subband = 0; subband < problem->subbands; subband++)
        fit_weights(omp, problem, omp->target + subband * count,
                    weights + subband * problem->users * problem->chains);
}
