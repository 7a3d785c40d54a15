#include "analog/objective.h"

#include <string.h>

#include "core/block.h"
#include "digital/selection.h"

enum { MAX_SUBBANDS = 64, MAX_COLUMNS = 512 };

/* The best beams hardly change above this SNR, and single precision would blur the climb. */
static const double MAX_SNR = 1e6;
static const double MIN_SNR = 1e-4;

/* Added to F' F's diagonal, so that a direction is worth little well before a setting would drop
 * the chain that reaches it. */
static const double BEAM_LOADING = 2e-4;

void hbf_objective_init(hbf_objective *objective, hbf_arena *arena, const hbf_array *array)
{
    const unsigned chains = array->chains;
    *objective = (hbf_objective){
        .array = array, .kernel = array->kernel, .height = hbf_column_height(array->antennas)};
    objective->channel = hbf_columns_take(arena, objective->height, MAX_COLUMNS);
    objective->seen = hbf_arena_matrix(arena, chains, MAX_COLUMNS);
    objective->solved = hbf_arena_matrix(arena, chains, MAX_COLUMNS);
    objective->beam_inverse = hbf_arena_matrix(arena, chains, chains);
    objective->weighted = hbf_arena_matrix(arena, HBF_MAX_USERS, HBF_MAX_USERS);
    objective->middle = hbf_arena_matrix(arena, HBF_MAX_USERS, HBF_MAX_USERS);
    objective->mix = hbf_arena_matrix(arena, chains, MAX_COLUMNS);
    objective->coupling = hbf_arena_matrix(arena, chains, chains);
    objective->channel_mix = hbf_arena_take(arena, MAX_COLUMNS * chains, sizeof(hbf_complex));
    objective->beam_mix = hbf_arena_take(arena, chains * chains, sizeof(hbf_complex));
}

void hbf_point_init(hbf_point *point, hbf_arena *arena, const hbf_objective *objective)
{
    const hbf_array *array = objective->array;
    point->beams = hbf_columns_take(arena, objective->height, array->chains);
    point->wiring = hbf_arena_take(arena, array->antennas, 1);
    point->share = hbf_arena_take(arena, MAX_COLUMNS, sizeof(double));
    point->pull = hbf_columns_take(arena, objective->height, array->chains);
    point->stiffness = hbf_arena_take(arena, array->chains, sizeof(float));
    point->inverse = hbf_arena_matrix(arena, HBF_MAX_USERS, MAX_COLUMNS);
}

void hbf_point_copy(const hbf_objective *objective, const hbf_point *from, hbf_point *to)
{
    memcpy(to->beams, from->beams,
           sizeof(float) * 2 * objective->height * objective->array->chains);
    memcpy(to->wiring, from->wiring, objective->array->antennas);
    memcpy(to->share, from->share, sizeof(double) * objective->subbands * objective->users);
}

static const hbf_complex *sampled_row(const hbf_objective *self, const hbf_block *block,
                                      unsigned column)
{
    const size_t subband =
        (2 * (column / self->users) + 1) * block->subbands / (2 * self->subbands);
    return block->values + (subband * self->users + column % self->users) * self->array->antennas;
}

hbf_status hbf_objective_load_csi(hbf_objective *objective, const hbf_block *block)
{
    const unsigned antennas = objective->array->antennas;
    objective->by_user = true;
    objective->equal_priorities = !block->priority;
    objective->users = block->users;
    objective->subbands =
        smaller(block->subbands, smaller(MAX_SUBBANDS, MAX_COLUMNS / block->users));
    hbf_block_priorities(block, objective->priority);
    const unsigned columns = objective->subbands * objective->users;

    zcomplex row[HBF_MAX_ANTENNAS];
    double strength[MAX_COLUMNS];
    double best_snr = 0;
    size_t dropouts = 0;
    for (unsigned column = 0; column < columns; column++) {
        dropouts += hbf_channel_from_csi(sampled_row(objective, block, column), antennas, row);
        const double size = energy(row, antennas);
        strength[column] = size / hbf_block_noise(block, column % block->users);
        best_snr = strength[column] > best_snr ? strength[column] : best_snr;
        const double to_unit = size > 0 ? 1 / sqrt(size) : 0;
        for (unsigned antenna = 0; antenna < antennas; antenna++)
            hbf_columns_set(objective->channel, objective->height, antenna, column,
                            row[antenna] * to_unit);
    }
    if (best_snr == 0)
        return dropouts == (size_t)columns * antennas ? HBF_ERROR_NOT_FINITE : HBF_ERROR_NO_SIGNAL;

    const double boost = fmax(1, MIN_SNR / best_snr);
    for (size_t column = 0; column < columns; column++)
        cblas_sscal(2 * (int)objective->height,
                    (float)sqrt(fmin(boost * strength[column], MAX_SNR)),
                    objective->channel + 2 * column * objective->height, 1);
    return HBF_OK;
}

void hbf_objective_load_eigen(hbf_objective *objective, const hbf_eigen *eigen,
                              const hbf_block *block)
{
    const unsigned antennas = objective->array->antennas;
    const unsigned users = block->users ? block->users : objective->array->chains;
    objective->by_user = false;
    objective->subbands = 1;
    objective->users = eigen->rank;

    const double noise = fmin(users * block->noise, eigen->values[0] / MIN_SNR);
    for (unsigned i = 0; i < eigen->rank; i++) {
        const double size = sqrt(fmin(eigen->values[i] / noise, MAX_SNR));
        for (unsigned antenna = 0; antenna < antennas; antenna++)
            hbf_columns_set(objective->channel, objective->height, antenna, i,
                            size * eigen->vectors[antenna + i * antennas]);
    }
}

/* beam_inverse = A = F' F, loaded. That of ideal subarrays is known. */
static void form_beam_gram(hbf_objective *self, const hbf_point *point)
{
    const hbf_array *array = self->array;
    const unsigned chains = array->chains;
    const bool known = array->connection != HBF_CONNECTION_FULL && !array->offsets;
    if (known)
        memset(self->beam_inverse, 0, sizeof(zcomplex) * chains * chains);
    else
        self->kernel->inner(self->height, point->beams, chains, point->beams, chains,
                            self->beam_inverse);
    for (unsigned chain = 0; chain < chains; chain++) {
        zcomplex *diagonal = self->beam_inverse + chain * (chains + 1);
        /* A chain whose antennas are all dead sees nothing, so any energy will do for it. */
        *diagonal = known                  ? hbf_subarray_size(array, chain)
                    : creal(*diagonal) > 0 ? creal(*diagonal) * (1 + BEAM_LOADING)
                                           : 1;
    }
}

/* Both of the following leave the gradient as X mix' - F coupling. */

/* Eight factors at a time stay well within range, and share one logarithm. */
static double log_of_product(const double *factors, unsigned count)
{
    double sum = 0;
    for (unsigned first = 0; first < count; first += 8) {
        double product = 1;
        for (unsigned at = first; at < smaller(first + 8, count); at++)
            product *= factors[at];
        sum += log(product);
    }
    return sum;
}

/* Y' B, for the subband whose columns start at `first`. */
static void form_user_gram(hbf_objective *self, unsigned first, zcomplex *gram)
{
    const unsigned chains = self->array->chains, users = self->users;
    for (unsigned chain = 0; chain < chains; chain++)
        for (unsigned k = 0; k < users; k++)
            self->weighted[k + chain * users] = conj(self->seen[chain + (first + k) * chains]);
    self->kernel->product(users, users, chains, self->weighted, false,
                          self->solved + first * chains, gram);
}

/* One subband of rate_by_user; `first` is its first column. */
static double rate_in_subband(hbf_objective *self, unsigned first, zcomplex *inverse)
{
    const hbf_kernel *kernel = self->kernel;
    const unsigned chains = self->array->chains, users = self->users;
    const zcomplex *solved = self->solved + first * chains;
    form_user_gram(self, first, inverse);
    for (unsigned k = 0; k < users; k++)
        inverse[k * (users + 1)] += 1;
    double error[HBF_MAX_USERS];
    if (!kernel->invert(users, inverse, error))
        return -INFINITY;

    double rate = 0;
    for (unsigned k = 0; k < users; k++) {
        error[k] = creal(inverse[k * (users + 1)]);
        const double weight = self->priority[k] / (error[k] * self->subbands);
        rate -= self->equal_priorities ? 0 : self->priority[k] * log(error[k]);
        for (unsigned j = 0; j < users; j++)
            self->weighted[j + k * users] = weight * inverse[j + k * users];
    }
    kernel->product(users, users, users, self->weighted, false, inverse, self->middle);
    kernel->product(chains, users, users, solved, false, self->middle, self->mix + first * chains);
    return self->equal_priorities ? -log_of_product(error, users) : rate;
}

/* With Y = F' X S and B = A^-1 Y: V = (I + Y' B)^-1, and the rate is -sum_k priority_k log V_kk. */
static double rate_by_user(hbf_objective *self, hbf_point *point)
{
    const hbf_kernel *kernel = self->kernel;
    const unsigned chains = self->array->chains;
    const unsigned columns = self->subbands * self->users;
    double scale[MAX_COLUMNS], pivots[HBF_MAX_CHAINS];
    for (unsigned column = 0; column < columns; column++) {
        scale[column] = sqrt(point->share[column]);
        scale_by(self->seen + column * chains, chains, scale[column]);
    }
    if (!kernel->invert(chains, self->beam_inverse, pivots))
        return -INFINITY;
    kernel->product(chains, columns, chains, self->beam_inverse, false, self->seen, self->solved);

    double rate = 0;
    for (unsigned first = 0; first < columns; first += self->users)
        rate += rate_in_subband(self, first, point->inverse + first * self->users);
    kernel->product(chains, chains, columns, self->solved, true, self->mix, self->coupling);
    for (unsigned column = 0; column < columns; column++)
        scale_by(self->mix + column * chains, chains, scale[column]);
    return rate / self->subbands;
}

/* With Y = F' X: log det(A + Y Y') - log det(A). */
static double log_determinant(hbf_objective *self)
{
    const hbf_kernel *kernel = self->kernel;
    const unsigned chains = self->array->chains;
    kernel->product(chains, chains, self->users, self->seen, true, self->seen, self->middle);
    for (unsigned at = 0; at < chains * chains; at++)
        self->middle[at] += self->beam_inverse[at];
    double with_channel[HBF_MAX_CHAINS], without[HBF_MAX_CHAINS];
    if (!kernel->invert(chains, self->middle, with_channel) ||
        !kernel->invert(chains, self->beam_inverse, without))
        return -INFINITY;
    kernel->product(chains, self->users, chains, self->middle, false, self->seen, self->mix);
    for (unsigned at = 0; at < chains * chains; at++)
        self->coupling[at] = self->beam_inverse[at] - self->middle[at];
    return log_of_product(with_channel, chains) - log_of_product(without, chains);
}

void hbf_objective_choose_users(hbf_objective *objective, hbf_point *point)
{
    const hbf_kernel *kernel = objective->kernel;
    const unsigned chains = objective->array->chains, users = objective->users,
                   columns = objective->subbands * users;
    double pivots[HBF_MAX_CHAINS];
    form_beam_gram(objective, point);
    if (!kernel->invert(chains, objective->beam_inverse, pivots))
        return;
    kernel->inner(objective->height, point->beams, chains, objective->channel, columns,
                  objective->seen);
    kernel->product(chains, columns, chains, objective->beam_inverse, false, objective->seen,
                    objective->solved);
    for (unsigned first = 0; first < columns; first += users) {
        double *share = point->share + first, total = 0;
        form_user_gram(objective, first, objective->middle);
        hbf_choose_subset(users, chains, objective->middle, objective->priority,
                          objective->weighted, share);
        for (unsigned k = 0; k < users; k++)
            total += share[k];
        for (unsigned k = 0; k < users; k++)
            share[k] /= total + 1e-300;
    }
}

void hbf_objective_evaluate(hbf_objective *objective, hbf_point *point)
{
    const hbf_kernel *kernel = objective->kernel;
    const unsigned height = objective->height;
    const unsigned chains = objective->array->chains;
    const unsigned columns = objective->subbands * objective->users;
    objective->evaluations++;
    form_beam_gram(objective, point);
    kernel->inner(height, point->beams, chains, objective->channel, columns, objective->seen);
    point->value = objective->by_user ? rate_by_user(objective, point) : log_determinant(objective);
    if (!isfinite(point->value)) {
        point->value = -INFINITY;
        return;
    }

    double total_stiffness = 0;
    for (unsigned chain = 0; chain < chains; chain++)
        total_stiffness += creal(objective->coupling[chain * (chains + 1)]);
    for (unsigned chain = 0; chain < chains; chain++) {
        for (unsigned column = 0; column < columns; column++)
            objective->channel_mix[column + chain * columns] =
                (hbf_complex)conj(objective->mix[chain + column * chains]);
        for (unsigned other = 0; other < chains; other++)
            objective->beam_mix[other + chain * chains] =
                other == chain ? 0 : (hbf_complex)-objective->coupling[other + chain * chains];
        /* The floor keeps a chain that carries nothing from taking wild steps. */
        point->stiffness[chain] = (float)(creal(objective->coupling[chain * (chains + 1)]) +
                                          1e-3 * total_stiffness / chains + 1e-20);
    }
    kernel->combine(height, objective->channel, columns, objective->channel_mix, chains, false,
                    point->pull);
    if (objective->array->connection == HBF_CONNECTION_FULL)
        kernel->combine(height, point->beams, chains, objective->beam_mix, chains, true,
                        point->pull);
}
