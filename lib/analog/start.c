/* Where the refined search starts. */
#include "analog/search.h"

#include <string.h>

#include "core/small.h"
#include "digital/selection.h"

/* A beam of one modulus reaches only (sum |h|)^2 / N of a channel's energy. */
static void discount_uneven_users(const hbf_objective *objective, zcomplex *gram)
{
    const unsigned users = objective->users, antennas = objective->array->antennas;
    double reach[HBF_MAX_USERS];
    for (unsigned k = 0; k < users; k++) {
        double sum = 0;
        for (unsigned antenna = 0; antenna < antennas; antenna++)
            sum += sqrt(abs2(hbf_columns_get(objective->channel, objective->height, antenna, k)));
        reach[k] = sum > 0 ? sum / sqrt(antennas * creal(gram[k * (users + 1)]) + 1e-300) : 0;
    }
    for (unsigned j = 0; j < users; j++)
        for (unsigned k = 0; k < users; k++)
            gram[k + j * users] *= reach[k] * reach[j];
}

/* Leaves in share[user] only those whom even a fully digital array would serve. */
static void choose_users(hbf_objective *objective, zcomplex *gram, double *share)
{
    const unsigned users = objective->users;
    zcomplex *inverse = objective->weighted;
    objective->kernel->inner(objective->height, objective->channel, users, objective->channel,
                             users, gram);
    if (users > objective->array->chains)
        discount_uneven_users(objective, gram);
    hbf_choose_subset(users, objective->array->chains, gram, objective->priority, inverse, share);
    for (unsigned k = 0; k < users; k++)
        share[k] = creal(gram[k * (users + 1)]) > 0 ? share[k] : 0;

    for (unsigned left = users; left > 1; left--) {
        double total = 0;
        for (unsigned k = 0; k < users; k++)
            total += share[k];
        if (total == 0)
            return;
        for (unsigned k = 0; k < users; k++)
            share[k] /= total;
        for (unsigned j = 0; j < users; j++)
            for (unsigned k = 0; k < users; k++)
                inverse[k + j * users] = sqrt(share[k] * share[j]) * gram[k + j * users] + (k == j);
        double nats = 0;
        if (!hbf_invert_hermitian(users, inverse, &nats))
            return;
        const int user =
            hbf_user_to_switch_off(users, inverse, share, objective->priority, nats / M_LN2);
        if (user < 0)
            return;
        share[user] = 0;
    }
}

/* The users' own channels, most valuable first, so that their order in the block does not matter.
 */
void hbf_targets_from_users(hbf_search *search)
{
    hbf_objective *objective = &search->objective;
    const unsigned antennas = search->array->antennas;
    const unsigned users = objective->users;
    zcomplex *gram = objective->middle;
    double worth[HBF_MAX_USERS];
    choose_users(objective, gram, worth);
    for (unsigned k = 0; k < users; k++)
        worth[k] *= log1p(creal(gram[k * (users + 1)]));

    for (search->target_count = 0; search->target_count < search->array->chains;) {
        const unsigned user = (unsigned)cblas_idamax((int)users, worth, 1);
        if (worth[user] == 0 && search->target_count > 0)
            break;
        worth[user] = 0;
        zcomplex *target = search->targets + search->target_count++ * antennas;
        const double size = sqrt(creal(gram[user * (users + 1)]));
        for (unsigned antenna = 0; antenna < antennas; antenna++)
            target[antenna] =
                hbf_columns_get(objective->channel, objective->height, antenna, user) *
                (size > 0 ? 1 / size : 0);
    }
}

/* Turns two targets into each other so that their moduli are as even as can be. With s the Stokes
 * vector of an antenna's two entries, the sum of fourth powers is least where the turn's axis is
 * the weakest eigenvector of the sum of s s'. Returns the size of the turn. */
static double flatten_pair(const hbf_array *array, zcomplex *first, zcomplex *second)
{
    double sums[3][3] = {0};
    for (unsigned antenna = 0; antenna < array->antennas; antenna++) {
        const zcomplex cross = 2 * times(first[antenna], conj(second[antenna]));
        const double stokes[3] = {abs2(first[antenna]) - abs2(second[antenna]), creal(cross),
                                  cimag(cross)};
        for (unsigned i = 0; i < 3; i++)
            for (unsigned j = 0; j <= i; j++)
                sums[i][j] += stokes[i] * stokes[j];
    }
    zcomplex moments[9], axes[9];
    for (unsigned at = 0; at < 9; at++)
        moments[at] = sums[larger(at / 3, at % 3)][smaller(at / 3, at % 3)];
    array->kernel->diagonalise(3, moments, axes);
    size_t weakest = 0;
    for (size_t i = 1; i < 3; i++)
        weakest = creal(moments[4 * i]) < creal(moments[4 * weakest]) ? i : weakest;

    const zcomplex *axis = axes + 3 * weakest;
    const double keep = sqrt((1 + fabs(creal(axis[0]))) / 2);
    const zcomplex take =
        make_complex(creal(axis[1]), creal(axis[2])) * copysign(0.5 / keep, creal(axis[0]));
    for (unsigned antenna = 0; antenna < array->antennas; antenna++) {
        const zcomplex old = first[antenna];
        first[antenna] = keep * old + times(take, second[antenna]);
        second[antenna] = keep * second[antenna] - times(conj(take), old);
    }
    return abs2(take);
}

/* Any basis of the targets' span will do, and the flattest loses least to the phase shifters. Paths
 * of equal power give eigenvectors that mix them evenly, whose phases are a local optimum 1 dB
 * down. */
static void flatten_targets(hbf_search *self)
{
    const unsigned antennas = self->array->antennas;
    double turned = 1;
    for (unsigned sweep = 0; sweep < 4 && turned > 0.01; sweep++) {
        turned = 0;
        for (unsigned i = 0; i < self->target_count; i++)
            for (unsigned j = i + 1; j < self->target_count; j++)
                turned = fmax(turned, flatten_pair(self->array, self->targets + i * antennas,
                                                   self->targets + j * antennas));
    }
}

void hbf_targets_from_eigen(hbf_search *search, const hbf_eigen *eigen)
{
    const unsigned antennas = search->array->antennas;
    search->target_count = smaller(eigen->rank, search->array->chains);
    for (unsigned i = 0; i < search->target_count; i++)
        hbf_copy_with_fixed_phase(eigen->vectors + i * antennas, antennas,
                                  search->targets + i * antennas);
    /* With more paths than chains the order of the vectors matters more. Where they were followed,
     * so are the beams, and this start seldom counts. */
    const unsigned count = search->target_count;
    const bool spans_all =
        eigen->rank == count || eigen->values[count] < 0.2 * eigen->values[count - 1];
    if (search->array->connection == HBF_CONNECTION_FULL && !search->objective.by_user &&
        spans_all && !eigen->followed)
        flatten_targets(search);
}

/* Sets the current point to the phases of `wanted`, wired where those are strongest. */
static void start_from_wanted(hbf_search *self)
{
    const hbf_array *array = self->array;
    const unsigned height = self->objective.height;
    hbf_wiring_fixed(array, self->current.wiring);
    if (array->connection == HBF_CONNECTION_DYNAMIC) {
        for (unsigned chain = 0; chain < array->chains; chain++)
            for (unsigned antenna = 0; antenna < array->antennas; antenna++)
                self->score[antenna + chain * height] =
                    (float)(sqrt(abs2(self->wanted[antenna + chain * array->antennas])) *
                            !hbf_array_is_dead(array, antenna));
        hbf_wiring_improve(array, self->score, height, self->current.wiring);
    }
    for (unsigned chain = 0; chain < array->chains; chain++) {
        for (unsigned antenna = 0; antenna < array->antennas; antenna++) {
            const bool wired = hbf_is_wired(array, self->current.wiring, antenna, chain);
            hbf_columns_set(self->current.beams, height, antenna, chain,
                            wired ? unit_phasor(self->wanted[antenna + chain * array->antennas]) *
                                        hbf_array_amplitude(array, antenna, chain)
                                  : 0);
        }
    }
}

/* Any vector is the sum of two of unit modulus, scaled, so two chains carry a target exactly. The
 * margin keeps the two apart even for a target of constant modulus. */
static void split(unsigned antennas, zcomplex *first, zcomplex *second)
{
    double peak = 1e-300;
    for (unsigned antenna = 0; antenna < antennas; antenna++)
        peak = fmax(peak, 1.2 * abs2(first[antenna]));
    for (unsigned antenna = 0; antenna < antennas; antenna++) {
        const double cosine_squared = abs2(first[antenna]) / peak;
        const zcomplex spread = make_complex(sqrt(cosine_squared), sqrt(1 - cosine_squared));
        const zcomplex middle = unit_phasor(first[antenna]);
        first[antenna] = times(middle, spread);
        second[antenna] = times(middle, conj(spread));
    }
}

void hbf_start_from_targets(hbf_search *search)
{
    const hbf_array *array = search->array;
    const unsigned antennas = array->antennas;
    const unsigned targets = larger(search->target_count, 1);
    hbf_random random = hbf_random_start(0, 0);
    for (unsigned chain = 0; chain < array->chains; chain++) {
        zcomplex *beam = search->wanted + chain * antennas;
        if (chain < targets || array->connection != HBF_CONNECTION_FULL)
            memcpy(beam, search->targets + chain % targets * antennas, sizeof(zcomplex) * antennas);
        else if (chain < 2 * targets)
            split(antennas, beam - targets * antennas, beam);
        else
            for (unsigned antenna = 0; antenna < antennas; antenna++)
                beam[antenna] = hbf_random_gaussian(&random);
    }
    start_from_wanted(search);
}

void hbf_start_at_random(hbf_search *search, hbf_random *random)
{
    const unsigned chains = search->array->chains;
    zcomplex *mix = search->objective.middle;
    for (unsigned at = 0; at < search->target_count * chains; at++)
        mix[at] = hbf_random_gaussian(random);
    multiply(search->array->antennas, chains, search->target_count, PLAIN, search->targets, PLAIN,
             mix, search->wanted);
    start_from_wanted(search);
}

void hbf_start_from_setting(hbf_search *search, const hbf_setting *setting)
{
    const hbf_array *array = search->array;
    for (unsigned antenna = 0; antenna < array->antennas; antenna++)
        for (unsigned chain = 0; chain < array->chains; chain++)
            hbf_columns_set(search->current.beams, search->objective.height, antenna, chain,
                            setting->matrix[antenna * array->chains + chain]);
    memcpy(search->current.wiring, setting->wiring, array->antennas);
}
