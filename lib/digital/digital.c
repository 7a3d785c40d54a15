/* Runs a block through the kernels, a tile at a time, and mends what they cannot solve. */
#include <hbf/digital.h>
#include <hbf/power.h>

#include <string.h>
#include <time.h>

#include "core/block.h"
#include "digital/saa.h"
#include "kernels/denormals.h"
#include "kernels/kernel.h"

struct hbf_digital {
    hbf_arena arena;
    const hbf_array *array;
    unsigned max_users;
    hbf_method method;
    hbf_lane_job job;
    unsigned all_rounds; /* the job has fewer while the budget is short */
    double budget;
    hbf_oracle oracle;
    hbf_errors errors;
    hbf_saa *saa;           /* NULL with no draws */
    hbf_complex *effective; /* one tile */
    hbf_complex *cleaned;   /* one subband of CSI */

    double oracle_rates[HBF_MAX_USERS];
    float rates[HBF_MAX_USERS];
    size_t dropouts;
    unsigned fallbacks;
};

hbf_status hbf_digital_create(hbf_digital **digital, const hbf_array *array, hbf_method method,
                              unsigned max_users)
{
    if (!digital || !array || (unsigned)method > HBF_METHOD_SUBSPACE || max_users == 0 ||
        max_users > HBF_MAX_USERS)
        return HBF_ERROR_ARGUMENT;
    *digital = NULL;
    hbf_arena arena = {0};
    hbf_digital *self = hbf_arena_take(&arena, 1, sizeof *self);
    if (!self)
        return HBF_ERROR_MEMORY;
    self->array = array;
    self->max_users = max_users;
    self->method = method;
    self->job.chains = array->chains;
    self->job.diagonal = array->connection != HBF_CONNECTION_FULL;
    self->job.rules = hbf_rules_for(method);
    self->all_rounds = self->job.rules.max_rounds;
    self->job.workspace =
        hbf_arena_take(&arena, hbf_lane_workspace_size(max_users, array->chains), 1);
    self->job.rates = hbf_arena_take(&arena, max_users * HBF_MAX_LANES, sizeof(float));
    self->effective = hbf_arena_take(&arena, (max_users * array->chains + 1) * HBF_MAX_LANES,
                                     sizeof(hbf_complex));
    self->cleaned = hbf_arena_take(&arena, max_users * array->antennas, sizeof(hbf_complex));
    hbf_oracle_init(&self->oracle, &arena, array, max_users);
    hbf_errors_init(&self->errors, &arena, array, max_users);
    self->arena = arena;
    if (arena.failed) {
        hbf_arena_free(arena);
        return HBF_ERROR_MEMORY;
    }
    *digital = self;
    return HBF_OK;
}

void hbf_digital_destroy(hbf_digital *digital)
{
    if (!digital)
        return;
    hbf_saa_destroy(digital->saa);
    hbf_arena_free(digital->arena);
}

hbf_status hbf_digital_set_draws(hbf_digital *digital, unsigned draws)
{
    if (!digital || draws > HBF_MAX_DRAWS)
        return HBF_ERROR_ARGUMENT;
    hbf_saa *saa = NULL;
    if (draws > 0 &&
        hbf_saa_create(&saa, digital->array->chains, digital->max_users, draws) != HBF_OK)
        return HBF_ERROR_MEMORY;
    hbf_saa_destroy(digital->saa);
    digital->saa = saa;
    return HBF_OK;
}

void hbf_digital_set_budget(hbf_digital *digital, double seconds)
{
    digital->budget = seconds;
    if (!(seconds > 0))
        digital->job.rules.max_rounds = digital->all_rounds;
}

static void start_block(hbf_digital *self, const hbf_setting *setting, const hbf_block *block)
{
    hbf_lane_job *job = &self->job;
    job->users = block->users;
    const unsigned rounds = job->rules.max_rounds;
    job->rules = hbf_rules_for_block(self->method, block->users, job->chains);
    job->rules.max_rounds = rounds;
    job->weighted = block->priority != NULL;
    job->factor = setting->lane_factor;
    job->whitener = setting->lane_whitener;
    job->chain_scale = setting->chain_scale;
    job->power = (float)setting->power;
    double priority[HBF_MAX_USERS];
    hbf_block_priorities(block, priority);
    for (unsigned user = 0; user < block->users; user++) {
        const double scale = 1 / sqrt(hbf_block_noise(block, user));
        /* An infinite scale sends every lane to the oracle, whose range is wider. */
        job->user_scale[user] = scale < 1e30 && scale > 1e-30 ? (float)scale : INFINITY;
        job->priority[user] = (float)priority[user];
        self->oracle_rates[user] = 0;
    }
    memset(job->rates, 0, sizeof(float) * block->users * HBF_MAX_LANES);
    self->dropouts = 0;
    self->fallbacks = 0;
}

static size_t subband_size(const hbf_digital *self, const hbf_block *block)
{
    const bool effective = block->input == HBF_INPUT_EFFECTIVE;
    return (size_t)block->users * (effective ? self->array->chains : self->array->antennas);
}

static void project(hbf_digital *self, const hbf_setting *setting, const hbf_complex *csi,
                    unsigned rows, hbf_complex *effective)
{
    self->array->kernel->project(setting->projection, self->array->antennas, self->array->chains,
                                 csi, rows, effective);
}

/* Refills `effective` with zero in place of each non-finite entry of the tile's input. */
static void clean_tile(hbf_digital *self, const hbf_setting *setting, const hbf_block *block,
                       const hbf_complex *values, unsigned subbands)
{
    const size_t count = subband_size(self, block);
    for (size_t subband = 0; subband < subbands; subband++) {
        hbf_complex *effective = self->effective + subband * block->users * self->array->chains;
        hbf_complex *out = block->input == HBF_INPUT_CSI ? self->cleaned : effective;
        for (size_t i = 0; i < count; i++) {
            const hbf_complex value = values[subband * count + i];
            const bool finite = is_finite(value);
            out[i] = finite ? value : 0;
            self->dropouts += !finite;
        }
        if (block->input == HBF_INPUT_CSI)
            project(self, setting, out, block->users, effective);
    }
}

/* A block and its answer were last in another core's cache. */
static void fetch(const hbf_complex *values, size_t count)
{
    for (size_t at = 0; at < count; at += 64 / sizeof *values)
        __builtin_prefetch(values + at);
}

/* A non-finite entry spoils its lane, so good input is never searched for one. */
static void solve_tile(hbf_digital *self, const hbf_setting *setting, const hbf_block *block,
                       unsigned first, unsigned subbands, hbf_complex *all_weights)
{
    const size_t weight_count = (size_t)block->users * self->array->chains;
    const hbf_complex *values = block->values + first * subband_size(self, block);
    hbf_complex *weights = all_weights + first * weight_count;

    const hbf_complex *effective = values;
    if (block->input == HBF_INPUT_CSI) {
        project(self, setting, values, subbands * block->users, self->effective);
        effective = self->effective;
    } else {
        fetch(values + subbands * weight_count,
              smaller(subbands, block->subbands - first - subbands) * weight_count);
    }
    fetch(weights, subbands * weight_count);
    if (self->array->kernel->solve(&self->job, effective, subbands, true, weights) == 0)
        return;

    clean_tile(self, setting, block, values, subbands);
    const uint32_t failed =
        self->array->kernel->solve(&self->job, self->effective, subbands, false, weights);
    for (unsigned lane = 0; lane < subbands; lane++) {
        if (failed >> lane & 1U) {
            hbf_oracle_solve(&self->oracle, self->job.rules, setting, block, first + lane,
                             weights + lane * weight_count, self->oracle_rates);
            self->fallbacks++;
        }
    }
}

static void sample_subband(hbf_digital *self, const hbf_setting *setting, const hbf_block *block,
                           unsigned subband, hbf_complex *weights)
{
    hbf_saa_solve(self->saa, &self->oracle, setting, block, subband,
                  weights + (size_t)subband * block->users * self->array->chains,
                  self->oracle_rates);
    const hbf_complex *values = block->values + subband * subband_size(self, block);
    for (size_t at = 0; at < subband_size(self, block); at++)
        self->dropouts += !is_finite(values[at]);
}

static double seconds_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* It aims a tenth below the budget, since it can only correct what has happened. The rounds carry
 * over to the next block, which may be a single tile. */
static void keep_pace(hbf_digital *self, double elapsed, double share_done)
{
    unsigned *rounds = &self->job.rules.max_rounds;
    if (elapsed > 0.9 * self->budget * share_done)
        *rounds = *rounds > 1 ? 1 : 0;
    else
        *rounds = *rounds == 0 ? 1 : self->all_rounds;
}

static void solve_tiles(hbf_digital *self, const hbf_setting *setting, const hbf_block *block,
                        bool sampled, hbf_complex *weights)
{
    const double start = self->budget > 0 ? seconds_now() : 0;
    if (sampled)
        hbf_saa_draw(self->saa, &self->errors, self->array->chains, block->users);
    for (unsigned first = 0, count; first < block->subbands; first += count) {
        /* One subband of SAA takes longer than a whole tile without. */
        const bool sampling = sampled && self->job.rules.max_rounds == self->all_rounds;
        count = sampling ? 1 : smaller(self->array->kernel->lanes, block->subbands - first);
        if (sampling)
            sample_subband(self, setting, block, first, weights);
        else
            solve_tile(self, setting, block, first, count, weights);
        if (self->budget > 0)
            keep_pace(self, seconds_now() - start, (double)(first + count) / block->subbands);
    }
}

/* Scales a block down until no antenna or chain is above its limit. An SINR falls by at most the
 * same factor, so the rates become floors. */
static void back_off(hbf_digital *self, const hbf_setting *setting, const hbf_block *block,
                     hbf_complex *weights)
{
    const double load = hbf_power_load(setting, block->subbands, block->users, weights);
    if (load <= setting->power)
        return;
    const double share = setting->power * setting->power / load;
    const float amplitude = (float)sqrt(share);
    for (size_t at = 0; at < (size_t)block->subbands * block->users * self->array->chains; at++)
        weights[at] *= amplitude;
    for (unsigned user = 0; user < block->users; user++)
        self->rates[user] = (float)(log1p(share * expm1(self->rates[user] * M_LN2)) / M_LN2);
}

hbf_status hbf_digital_execute(hbf_digital *digital, const hbf_setting *setting,
                               const hbf_block *block, hbf_complex *weights)
{
    hbf_block in;
    if (!digital || !setting || !weights || setting->array != digital->array ||
        hbf_block_read(block, &in) != HBF_OK || in.input == HBF_INPUT_COVARIANCE ||
        in.users > digital->max_users)
        return HBF_ERROR_ARGUMENT;

    const bool sampled = digital->saa && (in.error_variance || in.error_covariance);
    if (sampled || in.error_covariance) {
        const hbf_status status = hbf_errors_load(&digital->errors, setting, &in);
        if (status != HBF_OK)
            return status;
        in.error_variance = digital->errors.variance;
    }

    start_block(digital, setting, &in);
    const uint64_t mode = flush_denormals();
    solve_tiles(digital, setting, &in, sampled, weights);
    set_float_mode(mode);

    for (unsigned user = 0; user < in.users; user++) {
        float sum = (float)digital->oracle_rates[user];
        for (unsigned lane = 0; lane < smaller(in.subbands, HBF_MAX_LANES); lane++)
            sum += digital->job.rates[user * HBF_MAX_LANES + lane];
        digital->rates[user] = sum / (float)in.subbands;
    }
    back_off(digital, setting, &in, weights);
    return digital->dropouts == in.subbands * subband_size(digital, &in) ? HBF_ERROR_NOT_FINITE
                                                                         : HBF_OK;
}

const char *hbf_digital_kernel(const hbf_digital *digital)
{
    return digital->array->kernel->name;
}

const float *hbf_digital_rates(const hbf_digital *digital)
{
    return digital->rates;
}

size_t hbf_digital_dropouts(const hbf_digital *digital)
{
    return digital->dropouts;
}

unsigned hbf_digital_fallbacks(const hbf_digital *digital)
{
    return digital->fallbacks;
}
