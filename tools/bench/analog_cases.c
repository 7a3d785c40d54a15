/* The analog stage: the paper's, the refined search, and tracking a covariance. */
#include "bench/cases.h"
#include "bench/plain_analog.h"
#include "bench/plain_digital.h"

enum { SAMPLED_BLOCKS = 200 };

typedef struct steering {
    bench_size size;
    precoder_plan plan;
    pool blocks;
    hbf_block block; /* the last one */
    precoder *product, *hui;
    plain_analog *analog;
    plain_digital *digital;
    const hbf_complex *beams;
    hbf_complex weights[HBF_MAX_USERS * HBF_MAX_CHAINS];
    unsigned inverses;
    bench_row row;
} steering;

static bool solve_with(precoder *solver, steering *self)
{
    self->block = pool_next(&self->blocks);
    precoder_forget(solver);
    return succeeded(precoder_execute(solver, &self->block), "solve a block");
}

static bool solve(void *self)
{
    return solve_with(((steering *)self)->product, self);
}

static bool solve_by_hui(void *self)
{
    return solve_with(((steering *)self)->hui, self);
}

static bool solve_by_svd(void *steering_)
{
    steering *self = steering_;
    const bool full = self->plan.connection == HBF_CONNECTION_FULL;
    const float column_energy = (float)self->size.antennas / (full ? 1 : (float)self->size.chains);
    self->block = pool_next(&self->blocks);
    self->beams = plain_analog_steer(self->analog, self->block.values);
    self->inverses +=
        plain_published(self->digital, self->beams, column_energy, &self->block, self->weights);
    return true;
}

static bool track(void *steering_)
{
    steering *self = steering_;
    self->block = pool_next(&self->blocks);
    return succeeded(precoder_steer(self->product, &self->block), "steer");
}

/* It leaves the pool's place alone, so that the product sees every step of the drift. */
static bool decompose(void *steering_)
{
    steering *self = steering_;
    return plain_analog_decompose(self->analog, self->block.values) ||
           FAIL("cheevr did not converge");
}

/* These three count a case's operations, and the first checks that its baseline is a fair one. */

static bool weigh_algorithm_2(steering *self)
{
    bench_size plain_size = self->size;
    plain_size.chains = plain_analog_chains(&self->plan);
    double rates[2] = {0};
    for (unsigned index = 0; index < SAMPLED_BLOCKS; index++) {
        if (!solve(self) || !add_sum_rate(&self->block, self->size, precoder_analog(self->product),
                                          precoder_weights(self->product), &rates[0]))
            return false;
        self->blocks.next = index;
        if (!solve_by_svd(self) ||
            !add_sum_rate(&self->block, plain_size, self->beams, self->weights, &rates[1]))
            return false;
    }
    const double n = self->size.antennas, k = self->size.users;
    self->row.flops = 8 * 1.5 * n * k * k +
                      digital_flops(self->size, (double)self->inverses / SAMPLED_BLOCKS, true);
    return rates_agree(&self->row, rates[0] / SAMPLED_BLOCKS, rates[1] / SAMPLED_BLOCKS);
}

/* An evaluation multiplies F twice by the channel's columns, and twice by itself. */
static bool count_evaluations(steering *self, bool (*run)(void *), double columns, unsigned blocks)
{
    const double n = self->size.antennas, m = self->size.chains;
    for (unsigned index = 0; index < blocks; index++) {
        if (!run(self))
            return false;
        self->row.flops +=
            8 * 2 * n * m * (columns + m) * precoder_evaluations(self->product) / blocks;
    }
    return true;
}

static bool weigh_search(steering *self)
{
    precoder_plan plan = self->plan;
    plan.method = METHOD_HUI;
    self->hui = precoder_create(&plan);
    return self->hui && count_evaluations(self, solve, self->size.users, SAMPLED_BLOCKS);
}

/* The covariance is checked by Cholesky's method, and multiplied by 2M vectors. */
static bool weigh_tracking(steering *self)
{
    const double n = self->size.antennas, columns = 2 * self->size.chains;
    self->row.flops = 8 * n * n * (n / 6 + columns);
    return track(self) && count_evaluations(self, track, columns, 10);
}

typedef struct contest {
    const char *against;
    unsigned method;
    pool_kind kind;
    bool (*weigh)(steering *);
    bool (*product)(void *), (*rival)(void *);
    double target;
} contest;

static const contest ALGORITHM_2 = {
    "LAPACK", METHOD_SUBSPACE, POOL_INDEPENDENT, weigh_algorithm_2, solve, solve_by_svd, 4};
static const contest SEARCH = {
    "Hui", METHOD_REFINED, POOL_INDEPENDENT, weigh_search, solve, solve_by_hui, 5};
static const contest TRACKING = {
    "cheevr", METHOD_REFINED, POOL_DRIFTING, weigh_tracking, track, decompose, 1};

static bool run_case(bench *self, const contest *rules, const char *work, bench_size size,
                     hbf_connection connection)
{
    steering state = {.size = size,
                      .plan = bench_plan(size, 1, rules->method),
                      .row = {.against = rules->against, .target = rules->target}};
    bench_row *row = &state.row;
    name_row(row, work, size);
    state.plan.connection = connection;
    state.product = precoder_create(&state.plan);
    state.analog = plain_analog_create(&state.plan);
    state.digital =
        plain_digital_create(size.antennas, size.users, plain_analog_chains(&state.plan));
    const bool ok = state.product && state.analog && state.digital &&
                    pool_fill(&state.blocks, rules->kind, size, 1) && rules->weigh(&state) &&
                    race((contender[]){{rules->product, &state}, {rules->rival, &state}},
                         self->seconds, COMPUTE_TURN_S, row->times);
    if (ok) {
        row->bytes =
            sizeof(hbf_complex) * (double)(state.blocks.entries + size.antennas * size.chains);
        row->ratio = row->times[1].median_us / row->times[0].median_us;
        bench_add(self, row);
    }
    precoder_destroy(state.product);
    precoder_destroy(state.hui);
    plain_analog_destroy(state.analog);
    plain_digital_destroy(state.digital);
    pool_free(&state.blocks);
    return ok;
}

bool bench_analog(bench *self)
{
    const bench_size first = SETUP_1, second = SETUP_2, large = LARGE_ARRAY;
    bench_heading(self, "Both stages on one subband, and steering on a covariance: times faster");
    return run_case(self, &ALGORITHM_2, "Algorithm 2, full", first, HBF_CONNECTION_FULL) &&
           run_case(self, &ALGORITHM_2, "Algorithm 2, dynamic", first, HBF_CONNECTION_DYNAMIC) &&
           run_case(self, &ALGORITHM_2, "Algorithm 2, full", second, HBF_CONNECTION_FULL) &&
           run_case(self, &ALGORITHM_2, "Algorithm 2, dynamic", second, HBF_CONNECTION_DYNAMIC) &&
           run_case(self, &SEARCH, "refined", first, HBF_CONNECTION_FULL) &&
           run_case(self, &TRACKING, "covariance", second, HBF_CONNECTION_FULL) &&
           run_case(self, &TRACKING, "covariance", large, HBF_CONNECTION_FULL);
}
