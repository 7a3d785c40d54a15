/* The digital stage for one tile of subbands, and the table that names this instruction set's. */
#include "kernels/beams.h"
#include "kernels/jacobi.h"
#include "kernels/products.h"
#include "kernels/project.h"
#include "kernels/quasi_newton.h"
#include "kernels/rounds.h"
#include "kernels/transpose.h"

/* Calls an inline function with its first argument as a constant where that is a common size, so
 * that its loops unroll. Any other size takes the same code with loops, as do all in plain C. */
#if defined(KERNEL_GENERIC) || !UNROLLS
#define WITH_SIZE(size, function, ...) function(size, __VA_ARGS__);
#else
#define WITH_SIZE(size, function, ...) \
    switch (size) { \
    case 2: \
        function(2, __VA_ARGS__); \
        break; \
    case 4: \
        function(4, __VA_ARGS__); \
        break; \
    case 8: \
        function(8, __VA_ARGS__); \
        break; \
    default: \
        function(size, __VA_ARGS__); \
    }
#endif

static void scale_chains(const hbf_lane_job *job, const float *user_scale, cvec *rows)
{
    for (unsigned user = 0; user < job->users; user++) {
        const float scale = user_scale ? user_scale[user] : 1;
        cvec *row = rows + user * job->chains;
        for (unsigned chain = 0; chain < job->chains; chain++)
            row[chain] = scaled(row[chain], splat(scale * job->chain_scale[chain]));
    }
}

INLINE void before_rounds(unsigned chains, const hbf_lane_job *job, tile *t)
{
    if (job->rules.published)
        scale_chains(job, job->user_scale, t->channel);
    else
        IN_FOURS(0, job->users, whiten_users, chains, job, t->channel);
    form_gram(job->users, chains, t->channel, t->gram);
}

INLINE void rounds(unsigned users, const hbf_lane_job *job, tile *t)
{
    run_rounds(users, job, t);
    IN_FOURS(0, job->chains, form_weights, users, job->chains, t->channel, t->mix, t->weights);
}

/* Scales the weights by their measured power, so that it is right even if the rounds were not. */
INLINE void after_rounds(unsigned chains, const hbf_lane_job *job, tile *t)
{
    const unsigned users = job->users;
    const cvec *radiated = t->weights;
    if (job->rules.published) {
        scale_chains(job, NULL, t->weights);
        IN_FOURS(0, users, apply_transposed, chains, job->factor, job->diagonal, splat(1),
                 t->weights, t->channel);
        radiated = t->channel;
    }
    const vec power = total_energy(users, chains, radiated);
    t->sound &= (power > 1e-30F) & (power < 1e30F);
    const vec scale = root(job->power / power);

    if (job->rules.published) {
        find_sinr(users, power, t);
        score(users, job, t);
        for (unsigned at = 0; at < users * chains; at++)
            t->weights[at] = scaled(t->weights[at], scale);
    } else {
        IN_FOURS(0, users, apply_transposed, chains, job->whitener, job->diagonal, scale,
                 t->weights, t->weights);
    }
}

static uint32_t solve(const hbf_lane_job *job, const hbf_complex *effective, unsigned subbands,
                      bool all_or_none, hbf_complex *weights)
{
    const unsigned users = job->users;
    const unsigned entries = users * job->chains;
    tile t;
    t.channel = job->workspace;
    t.weights = t.channel + entries;
    t.gram = t.weights + entries;
    t.inverse = t.gram + hbf_packed(users, 0);
    t.mix = t.inverse + hbf_packed(users, 0);
    t.last_mix = t.mix + users * users;

    into_lanes((const float *)effective, subbands, 2 * entries, 2 * entries, (vec *)t.channel);
    WITH_SIZE(job->chains, before_rounds, job, &t)
    WITH_SIZE(users, rounds, job, &t)
    WITH_SIZE(job->chains, after_rounds, job, &t)
    out_of_lanes((const vec *)t.weights, subbands, 2 * entries, (float *)weights);

    const mask present = first_lanes(subbands);
    const uint32_t failed = lane_bits(present & ~t.sound);
    for (size_t user = 0; user < users && !(failed && all_or_none); user++)
        *(vec *)(job->rates + user * HBF_MAX_LANES) +=
            choose(present & t.sound, t.rate[user], (vec){0});
    return failed;
}

/* A few users at a time, which bounds the stack. */
INLINE void radiate_users(unsigned count, unsigned first, unsigned chains,
                          const hbf_complex *factor, bool diagonal, unsigned users,
                          unsigned subbands, const hbf_complex *weights, vec *power)
{
    cvec rows[4 * HBF_MAX_CHAINS];
    into_lanes((const float *)(weights + first * chains), subbands, 2 * count * chains,
               2 * users * chains, (vec *)rows);
    apply_transposed(count, 0, chains, factor, diagonal, splat(1), rows, rows);
    *power += total_energy(count, chains, rows);
}

static void radiate(const hbf_complex *factor, bool diagonal, unsigned chains, unsigned users,
                    unsigned subbands, const hbf_complex *weights, float *power)
{
    for (unsigned first = 0; first < subbands; first += LANES) {
        const unsigned count = subbands - first < LANES ? subbands - first : LANES;
        vec sum = {0};
        IN_FOURS(0, users, radiate_users, chains, factor, diagonal, users, count,
                 weights + (size_t)first * users * chains, &sum);
        memcpy(power + first, &sum, count * sizeof *power);
    }
}

#define TEXT(name) #name
#define QUOTED(name) TEXT(name)
#define JOIN(prefix, name) prefix##name
#define TABLE(name) JOIN(hbf_kernel_, name)

const hbf_kernel TABLE(KERNEL_NAME) = {
    .name = QUOTED(KERNEL_NAME),
    .lanes = LANES,
    .project = project,
    .solve = solve,
    .radiate = radiate,
    .load = load_columns,
    .quantise = quantise,
    .claim = claim_strongest,
    .inner = inner,
    .combine = combine,
    .turn = turn,
    .slopes = slopes,
    .propose = propose,
    .remember = remember,
    .product = small_product,
    .gram = tall_gram,
    .invert = small_inverse,
    .diagonalise = diagonalise,
};
