#include "baselines/hui_cost.h"

#include <string.h>

#include "core/small.h"

/* On the diagonal of F' F, for each antenna, in case two beams meet. */
static const double LOADING = 1e-9;

void hbf_hui_cost_init(hbf_hui_cost *cost, hbf_arena *arena, const hbf_problem *problem)
{
    const unsigned chains = problem->chains;
    const unsigned users = problem->users;
    const unsigned streams = users * problem->subbands;
    cost->problem = problem;
    cost->full = problem->array->connection == HBF_CONNECTION_FULL;
    cost->entries = problem->antennas * (cost->full ? chains : 1);
    cost->scale = hbf_arena_take(arena, streams, sizeof(double));
    cost->root_weight = hbf_arena_take(arena, streams, sizeof(double));
    cost->beam_inverse = hbf_arena_matrix(arena, chains, chains);
    cost->effective = hbf_arena_matrix(arena, chains, streams);
    cost->dual = hbf_arena_matrix(arena, chains, streams);
    cost->gram = hbf_arena_matrix(arena, users, streams);
    cost->mix = hbf_arena_matrix(arena, users, streams);
    cost->baseband = hbf_arena_matrix(arena, chains, users);
    cost->pull = hbf_arena_matrix(arena, cost->entries, 1);
    cost->gains = hbf_arena_matrix(arena, users, users);
    cost->correction = hbf_arena_matrix(arena, chains, chains);
}

void hbf_hui_cost_set_weights(hbf_hui_cost *cost, unsigned subband, const double *sinr,
                              const double *mse_weight)
{
    const unsigned users = cost->problem->users;
    double sum = 0;
    for (unsigned k = 0; k < users; k++)
        sum += mse_weight[k];
    for (unsigned k = 0; k < users; k++) {
        const unsigned stream = subband * users + k;
        cost->scale[stream] = sum > 0 ? sqrt(fmax(mse_weight[k] / sum, HBF_MIN_SHARE)) : 0;
        cost->root_weight[stream] = sqrt(cost->problem->digital.priority[k] * (1 + sinr[k]));
    }
}

static bool project_on_full(hbf_hui_cost *self, const zcomplex *beams, unsigned streams)
{
    const unsigned antennas = self->problem->antennas;
    const unsigned chains = self->problem->chains;
    multiply(chains, chains, antennas, ADJOINT, beams, PLAIN, beams, self->beam_inverse);
    for (unsigned chain = 0; chain < chains; chain++)
        self->beam_inverse[chain + chain * chains] += LOADING * antennas;
    if (!hbf_invert_hermitian(chains, self->beam_inverse, NULL))
        return false;
    multiply(chains, streams, antennas, ADJOINT, beams, PLAIN, self->problem->channel,
             self->effective);
    multiply(chains, streams, chains, PLAIN, self->beam_inverse, PLAIN, self->effective,
             self->dual);
    return true;
}

/* F' F is the diagonal of the subarrays' sizes. */
static void project_on_subarrays(hbf_hui_cost *self, const zcomplex *phases, unsigned streams)
{
    const hbf_problem *problem = self->problem;
    for (unsigned chain = 0; chain < problem->chains; chain++) {
        const unsigned start = hbf_subarray_start(problem->array, chain);
        const unsigned size = hbf_subarray_size(problem->array, chain);
        for (size_t stream = 0; stream < streams; stream++) {
            const size_t at = chain + stream * problem->chains;
            self->effective[at] = inner_product(
                phases + start, problem->channel + start + stream * problem->antennas, size);
            self->dual[at] = self->effective[at] * (1.0 / size);
        }
    }
}

/* Fills `mix` from `gram`, and returns the cost. */
static double solve_mixes(hbf_hui_cost *self)
{
    const unsigned users = self->problem->users;
    double cost = 0;
    for (size_t first = 0; first < (size_t)users * self->problem->subbands; first += users) {
        const double *scale = self->scale + first;
        const double *root_weight = self->root_weight + first;
        const zcomplex *gram = self->gram + first * users;
        zcomplex *mix = self->mix + first * users;
        for (unsigned j = 0; j < users; j++)
            for (unsigned k = 0; k < users; k++)
                mix[k + j * users] = scale[k] * scale[j] * gram[k + j * users] + (k == j);
        if (!hbf_invert_hermitian(users, mix, NULL))
            return INFINITY;
        for (unsigned j = 0; j < users; j++) {
            cost += root_weight[j] * root_weight[j] * creal(mix[j + j * users]);
            for (unsigned k = 0; k < users; k++)
                mix[k + j * users] *= scale[k] * root_weight[j];
        }
    }
    return cost;
}

double hbf_hui_cost_at(hbf_hui_cost *cost, const zcomplex *phases)
{
    const unsigned chains = cost->problem->chains;
    const unsigned users = cost->problem->users;
    const unsigned streams = users * cost->problem->subbands;
    if (!cost->full)
        project_on_subarrays(cost, phases, streams);
    else if (!project_on_full(cost, phases, streams))
        return INFINITY;
    for (size_t first = 0; first < streams; first += users)
        multiply(users, users, chains, ADJOINT, cost->effective + first * chains, PLAIN,
                 cost->dual + first * chains, cost->gram + first * users);
    return solve_mixes(cost);
}

/* The derivative by conj(F) is -(I - P) H C', with C = B W' for each subband. */
void hbf_hui_cost_gradient(hbf_hui_cost *cost, const zcomplex *phases, double *gradient)
{
    const hbf_problem *problem = cost->problem;
    const unsigned antennas = problem->antennas;
    const unsigned chains = problem->chains;
    const unsigned users = problem->users;
    const unsigned streams = users * problem->subbands;
    zcomplex *coupling = cost->effective; /* C; G has done its work */
    for (size_t first = 0; first < streams; first += users) {
        const zcomplex *mix = cost->mix + first * users;
        multiply(chains, users, users, PLAIN, cost->dual + first * chains, PLAIN, mix,
                 cost->baseband);
        multiply(chains, users, users, PLAIN, cost->baseband, ADJOINT, mix,
                 coupling + first * chains);
    }

    if (cost->full) {
        const zcomplex one = 1, minus_one = -1;
        multiply(antennas, chains, streams, PLAIN, problem->channel, ADJOINT, coupling, cost->pull);
        multiply(chains, chains, streams, PLAIN, cost->dual, ADJOINT, coupling, cost->correction);
        cblas_zgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, (int)antennas, (int)chains,
                    (int)chains, &minus_one, phases, (int)antennas, cost->correction, (int)chains,
                    &one, cost->pull, (int)antennas);
    } else {
        /* Within a subarray P's part is a real multiple of the beam, which turns no phase. */
        memset(cost->pull, 0, antennas * sizeof *cost->pull);
        for (unsigned chain = 0; chain < chains; chain++) {
            const unsigned start = hbf_subarray_start(problem->array, chain);
            const unsigned size = hbf_subarray_size(problem->array, chain);
            for (size_t stream = 0; stream < streams; stream++)
                add_multiple(cost->pull + start, conj(coupling[chain + stream * chains]),
                             problem->channel + start + stream * antennas, size);
        }
    }
    for (size_t at = 0; at < cost->entries; at++)
        gradient[at] = -2 * cimag(times(conj(phases[at]), cost->pull[at]));
}

double hbf_hui_cost_reweigh(hbf_hui_cost *cost, double *rate)
{
    const unsigned users = cost->problem->users;
    const double *priority = cost->problem->digital.priority;
    *rate = 0;
    for (unsigned subband = 0; subband < cost->problem->subbands; subband++) {
        const size_t first = (size_t)subband * users * users;
        multiply(users, users, users, PLAIN, cost->gram + first, PLAIN, cost->mix + first,
                 cost->gains);
        const double power = creal(inner_product(cost->mix + first, cost->gains, users * users));
        if (!(power > 0))
            continue;
        double sinr[HBF_MAX_USERS], mse_weight[HBF_MAX_USERS];
        for (unsigned k = 0; k < users; k++) {
            double unwanted = 1;
            for (unsigned j = 0; j < users; j++)
                unwanted += j == k ? 0 : abs2(cost->gains[k + j * users]) / power;
            sinr[k] = abs2(cost->gains[k + k * users]) / power / unwanted;
            mse_weight[k] = priority[k] * sinr[k] / (unwanted * (1 + sinr[k]));
            *rate += priority[k] * log1p(sinr[k]);
        }
        hbf_hui_cost_set_weights(cost, subband, sinr, mse_weight);
    }
    return solve_mixes(cost);
}
