/* Read column by column, c and F are the conjugates of H and F', so all of this is the conjugate of
 * docs/method.md, and the weights are conjugated at the end. */
#include "bench/plain_digital.h"

#include "common/print.h"
#include "radio/product.h"

#include <complex.h>
#include <lapacke.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_ROUNDS = 30 };

static const hbf_complex ONE = 1, ZERO = 0;

typedef float per_user[HBF_MAX_USERS];

struct plain_digital {
    int antennas, users, chains;
    const hbf_complex *beams;
    hbf_complex *whitener, *channel, *gram, *inverse, *mix, *last_mix, *radiated;
    float coupling[HBF_MAX_USERS][HBF_MAX_USERS]; /* |V_kj|^2, and 0 on the diagonal */
    per_user share, scale, gain, error, stream_power, sinr, mse_weight;
    float power;
    unsigned inverses;
};

plain_digital *plain_digital_create(unsigned antennas, unsigned users, unsigned chains)
{
    plain_digital *self = allocate(1, sizeof *self);
    const size_t side = users > chains ? users : chains, square = side * (side + 1);
    hbf_complex *memory = allocate(6 * square + (size_t)antennas * users, sizeof *memory);
    if (!self || !memory) {
        free(self);
        free(memory);
        return NULL;
    }
    self->antennas = (int)antennas;
    self->users = (int)users;
    self->chains = (int)chains;
    hbf_complex **parts[] = {&self->whitener, &self->channel,  &self->gram,    &self->inverse,
                             &self->mix,      &self->last_mix, &self->radiated};
    for (size_t part = 0; part < sizeof parts / sizeof parts[0]; part++)
        *parts[part] = memory + part * square;
    return self;
}

void plain_digital_destroy(plain_digital *self)
{
    if (self)
        free(self->whitener);
    free(self);
}

static float abs2(hbf_complex value)
{
    return crealf(value) * crealf(value) + cimagf(value) * cimagf(value);
}

static float energy(const hbf_complex *values, int count)
{
    float sum = 0;
    for (int at = 0; at < count; at++)
        sum += abs2(values[at]);
    return sum;
}

static void conjugate_and_scale(hbf_complex *values, int count, float scale)
{
    for (int at = 0; at < count; at++)
        values[at] = conjf(values[at]) * scale;
}

bool plain_digital_set_beams(plain_digital *self, const hbf_complex *beams)
{
    const int m = self->chains;
    self->beams = beams;
    cblas_cherk(CblasColMajor, CblasLower, CblasNoTrans, m, self->antennas, 1, beams, m, 0,
                self->whitener, m);
    return LAPACKE_cpotrf_work(LAPACK_COL_MAJOR, 'L', m, self->whitener, m) == 0 &&
           LAPACKE_ctrtri_work(LAPACK_COL_MAJOR, 'L', 'N', m, self->whitener, m) == 0;
}

static void form_gram(plain_digital *self, const hbf_complex *channel, float scale)
{
    cblas_cherk(CblasColMajor, CblasLower, CblasConjTrans, self->users, self->chains, scale,
                channel, self->chains, 0, self->gram, self->users);
}

/* V = (loading I + S Gamma S)^-1, lower triangle. */
static void invert(plain_digital *self, float loading)
{
    const int users = self->users;
    for (int j = 0; j < users; j++)
        self->scale[j] = sqrtf(self->share[j]);
    for (int j = 0; j < users; j++) {
        for (int k = j; k < users; k++)
            self->inverse[k + j * users] =
                self->gram[k + j * users] * (self->scale[k] * self->scale[j]);
        self->inverse[j + j * users] += loading;
    }
    LAPACKE_cpotrf_work(LAPACK_COL_MAJOR, 'L', users, self->inverse, users);
    LAPACKE_cpotri_work(LAPACK_COL_MAJOR, 'L', users, self->inverse, users);
    for (int j = 0; j < users; j++) {
        self->error[j] = crealf(self->inverse[j + j * users]);
        for (int k = j + 1; k < users; k++)
            self->coupling[k][j] = self->coupling[j][k] = abs2(self->inverse[k + j * users]);
    }
    self->inverses++;
}

/* From V to each SINR; returns the sum rate. If `fresh`, each stream first gets its share. */
static float measure(plain_digital *self, bool fresh)
{
    const int users = self->users;
    self->power = 0;
    for (int k = 0; k < users; k++) {
        float own = self->error[k] * (1 - self->error[k]);
        for (int j = 0; j < users; j++)
            own -= self->coupling[k][j];
        self->stream_power[k] = own;
        if (fresh)
            self->gain[k] = own > 1e-30F ? self->share[k] / own : 0;
        self->power += own * self->gain[k];
    }
    float rate = 0;
    for (int k = 0; k < users; k++) {
        const float noise = self->share[k] * self->power;
        const float wanted = self->gain[k] * (1 - self->error[k]) * (1 - self->error[k]);
        float unwanted = noise + 1e-30F;
        for (int j = 0; j < users; j++)
            unwanted += self->coupling[k][j] * self->gain[j];
        self->sinr[k] = wanted / unwanted;
        self->mse_weight[k] = self->sinr[k] * noise / (wanted + unwanted);
        rate += log2f(1 + self->sinr[k]);
    }
    return rate;
}

static void set_shares(plain_digital *self, const float *weight)
{
    float mu = 0;
    for (int k = 0; k < self->users; k++)
        mu += weight[k];
    for (int k = 0; k < self->users; k++) {
        self->share[k] = weight[k] / mu;
        self->gain[k] = (1 + self->sinr[k]) / mu;
    }
}

static void set_equal_shares(plain_digital *self, float share)
{
    for (int k = 0; k < self->users; k++)
        self->share[k] = share;
}

static int user_to_switch_off(const plain_digital *self, float rate)
{
    per_user per_error;
    float total_slope = 0;
    for (int k = 0; k < self->users; k++) {
        per_error[k] = 1 / self->error[k];
        total_slope += self->stream_power[k] * per_error[k];
    }
    int worst = -1;
    float most = 1e-3F * rate + 1e-5F;
    for (int j = 0; j < self->users; j++) {
        float loss = per_error[j];
        for (int k = 0; k < self->users; k++)
            loss *= 1 - self->coupling[j][k] * per_error[k] * per_error[j];
        const float freed = self->share[j] / (1 - self->share[j] / 2) / (float)M_LN2;
        const float gain =
            freed * (total_slope - self->stream_power[j] * per_error[j]) - log2f(loss);
        worst = gain > most ? j : worst;
        most = gain > most ? gain : most;
    }
    return worst;
}

/* W = S V diag(sqrt(gain)) */
static void form_mix(plain_digital *self, hbf_complex *mix)
{
    const int users = self->users;
    for (int k = 0; k < users; k++) {
        const float amplitude = sqrtf(self->gain[k]);
        for (int j = 0; j < users; j++)
            mix[j + k * users] =
                (j >= k ? self->inverse[j + k * users] : conjf(self->inverse[k + j * users])) *
                (self->scale[j] * amplitude);
    }
}

static void form_precoder(plain_digital *self, hbf_complex *out)
{
    cblas_cgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, self->chains, self->users, self->users,
                &ONE, self->channel, self->chains, self->mix, self->users, &ZERO, out,
                self->chains);
}

static void run_refined_rounds(plain_digital *self)
{
    set_equal_shares(self, 1.0F / (float)self->users);
    float last_rate = 0;
    bool fresh = true;
    for (int rounds = 0, selections = 1;;) {
        invert(self, 1);
        const float rate = measure(self, fresh);
        rounds += !fresh;
        const int user = selections < self->users ? user_to_switch_off(self, rate) : -1;
        if (rounds == MAX_ROUNDS || (user < 0 && !fresh && rate - last_rate < 1e-3F * last_rate))
            return;
        fresh = user >= 0;
        selections += fresh;
        if (fresh)
            self->share[user] = 0;
        set_shares(self, fresh ? self->share : self->mse_weight);
        last_rate = rate;
    }
}

unsigned plain_refined(plain_digital *self, const hbf_block *block, hbf_complex *weights)
{
    const int m = self->chains, count = m * self->users;
    const hbf_complex per_root_noise = (float)(1 / sqrt(block->noise));
    self->inverses = 0;
    for (size_t subband = 0; subband < block->subbands; subband++, weights += count) {
        if (block->input == HBF_INPUT_CSI)
            matrix_product(block->users, (unsigned)self->antennas, (unsigned)m,
                           block->values + subband * block->users * (size_t)self->antennas,
                           CblasNoTrans, self->beams, self->channel);
        else
            memcpy(self->channel, block->values + subband * (size_t)count,
                   sizeof *weights * (size_t)count);
        cblas_ctrmm(CblasColMajor, CblasLeft, CblasLower, CblasNoTrans, CblasNonUnit, m,
                    self->users, &per_root_noise, self->whitener, m, self->channel, m);
        form_gram(self, self->channel, 1);
        run_refined_rounds(self);
        form_mix(self, self->mix);
        form_precoder(self, weights);
        const float power = energy(weights, count);
        cblas_ctrmm(CblasColMajor, CblasLeft, CblasLower, CblasConjTrans, CblasNonUnit, m,
                    self->users, &ONE, self->whitener, m, weights, m);
        conjugate_and_scale(weights, count, 1 / sqrtf(power));
    }
    return self->inverses;
}

static void run_published_rounds(plain_digital *self)
{
    const int users = self->users;
    set_equal_shares(self, 1);
    invert(self, 0);
    float power = 0;
    for (int k = 0; k < users; k++)
        power += self->error[k];
    for (int k = 0; k < users; k++)
        self->gain[k] = 1 / power;
    form_mix(self, self->last_mix);
    set_equal_shares(self, 1.0F / (float)users);
    for (int k = 0; k < users; k++)
        self->gain[k] = (1 + power) * (1 + 1 / power) / (float)users;

    for (int round = 1;; round++) {
        invert(self, 1);
        measure(self, false);
        form_mix(self, self->mix);
        const float unit = 1 / sqrtf(self->power);
        float change = 0, size = 0;
        for (int at = 0; at < users * users; at++) {
            change += abs2(self->mix[at] - self->last_mix[at]);
            size += abs2(self->last_mix[at]);
            self->last_mix[at] = self->mix[at] * unit;
        }
        if (round == MAX_ROUNDS || !(change > 1e-4F * size))
            return;
        set_shares(self, self->mse_weight);
    }
}

unsigned plain_published(plain_digital *self, const hbf_complex *beams, float column_energy,
                         const hbf_block *block, hbf_complex *weights)
{
    const unsigned antennas = (unsigned)self->antennas, chains = (unsigned)self->chains;
    self->inverses = 0;
    matrix_product(block->users, antennas, chains, block->values, CblasNoTrans, beams,
                   self->channel);
    form_gram(self, self->channel, 1 / (column_energy * (float)block->noise));
    run_published_rounds(self);
    form_precoder(self, weights);
    conjugate_and_scale(weights, self->chains * self->users, 1);
    matrix_product(block->users, chains, antennas, weights, CblasTrans, beams, self->radiated);
    cblas_csscal(self->chains * self->users,
                 1 / sqrtf(energy(self->radiated, self->antennas * self->users)), weights, 1);
    return self->inverses;
}

/* With E the effective channel, users x chains, (E E')^-1 E is the adjoint of its pseudo-inverse.
 */
void plain_zero_forcing(plain_digital *self, const hbf_block *block, hbf_complex *weights)
{
    const int m = self->chains, users = self->users, count = m * users;
    for (size_t subband = 0; subband < block->subbands; subband++, weights += count) {
        const hbf_complex *effective = block->values + subband * (size_t)count;
        form_gram(self, effective, 1);
        for (int k = 0; k < users; k++)
            for (int chain = 0; chain < m; chain++)
                self->channel[k + chain * users] = conjf(effective[chain + k * m]);
        LAPACKE_cposv_work(LAPACK_COL_MAJOR, 'L', users, m, self->gram, users, self->channel,
                           users);
        const float scale = 1 / sqrtf(energy(self->channel, count));
        for (int k = 0; k < users; k++)
            for (int chain = 0; chain < m; chain++)
                weights[chain + k * m] = self->channel[k + chain * users] * scale;
    }
}
