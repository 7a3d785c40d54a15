#include "crew.h"

#include "realtime.h"

#include <hbf/digital.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

enum {
    SHARE_STEP = 16, /* subbands; a multiple of every kernel's lanes */
    SHARES_A_THREAD = 8,
    MAX_SHARES = HBF_MAX_SUBBANDS / SHARE_STEP,
    /* Complex products in a block. A smaller one is done before a worker has woken. */
    LEAST_SHARED_WORK = 500000,
};

typedef struct member {
    crew *team;
    hbf_digital *digital;
    pthread_t thread;
} member;

struct crew {
    const daemon_config *config;
    member members[1 + MAX_WORKERS]; /* the block thread is the first */
    unsigned workers;                /* that have started */
    sem_t wake;
    atomic_bool stopping;

    /* The block in hand, which a worker may read once it has claimed a share. */
    const hbf_setting *setting;
    hbf_block block;
    hbf_complex *weights;
    unsigned share_subbands, shares;
    atomic_uint unclaimed, unfinished;
    outcome outcomes[MAX_SHARES];
};

static void solve(hbf_digital *digital, double budget_us, const hbf_setting *setting,
                  const hbf_block *block, hbf_complex *weights, outcome *result)
{
    hbf_digital_set_budget(digital, budget_us * 1e-6);
    result->status = hbf_digital_execute(digital, setting, block, weights);
    result->dropouts = hbf_digital_dropouts(digital);
    result->fallbacks = hbf_digital_fallbacks(digital);
    memcpy(result->rates, hbf_digital_rates(digital), block->users * sizeof result->rates[0]);
}

static unsigned row_length(const crew *self, const hbf_block *block)
{
    return block->input == HBF_INPUT_CSI ? self->config->antennas : self->config->chains;
}

static void solve_share(crew *self, hbf_digital *digital, unsigned share)
{
    hbf_block part = self->block;
    const unsigned first = share * self->share_subbands, left = part.subbands - first;
    part.subbands = left < self->share_subbands ? left : self->share_subbands;
    part.values += (size_t)first * part.users * row_length(self, &part);
    hbf_complex *weights = self->weights + (size_t)first * part.users * self->config->chains;
    const float fraction = (float)part.subbands / (float)self->block.subbands;

    outcome *result = &self->outcomes[share];
    solve(digital, (double)self->config->budget_us * fraction * (self->workers + 1), self->setting,
          &part, weights, result);
    for (unsigned user = 0; user < part.users; user++)
        result->rates[user] *= fraction;
}

static void take_shares(member *self)
{
    crew *team = self->team;
    for (unsigned left = atomic_load(&team->unclaimed); left > 0;) {
        if (atomic_compare_exchange_weak(&team->unclaimed, &left, left - 1)) {
            solve_share(team, self->digital, team->shares - left);
            atomic_fetch_sub(&team->unfinished, 1);
            left = atomic_load(&team->unclaimed);
        }
    }
}

static void *work(void *worker)
{
    member *self = worker;
    while (sem_wait(&self->team->wake) == 0 && !atomic_load(&self->team->stopping))
        take_shares(self);
    return NULL;
}

hbf_status crew_create(crew **team, const hbf_array *array, const daemon_config *config)
{
    crew *self = *team = calloc(1, sizeof *self);
    if (!self)
        return HBF_ERROR_MEMORY;
    self->config = config;
    sem_init(&self->wake, 0, 0);
    for (unsigned index = 0; index <= config->workers; index++) {
        member *next = &self->members[index];
        next->team = self;
        hbf_status status =
            hbf_digital_create(&next->digital, array, config->method, config->max_users);
        if (status == HBF_OK)
            status = hbf_digital_set_draws(next->digital, config->draws);
        if (status != HBF_OK)
            return status;
        if (index > 0 && !realtime_start_thread(&next->thread, ROLE_WORKER, config, work, next))
            return HBF_ERROR_MEMORY;
        self->workers = index;
    }
    return HBF_OK;
}

void crew_destroy(crew *self)
{
    if (!self)
        return;
    atomic_store(&self->stopping, true);
    for (unsigned index = 1; index <= self->workers; index++)
        sem_post(&self->wake);
    for (unsigned index = 1; index <= self->workers; index++)
        pthread_join(self->members[index].thread, NULL);
    for (unsigned index = 0; index <= MAX_WORKERS; index++)
        hbf_digital_destroy(self->members[index].digital);
    sem_destroy(&self->wake);
    free(self);
}

const char *crew_kernel(const crew *self)
{
    return hbf_digital_kernel(self->members[0].digital);
}

static bool is_worth_sharing(const crew *self, const hbf_block *block)
{
    const bool sampled =
        self->config->draws > 0 && (block->error_variance || block->error_covariance);
    const size_t work = (size_t)block->subbands * block->users * self->config->chains *
                        (row_length(self, block) + 4 * block->users);
    return self->workers > 0 && block->subbands > SHARE_STEP &&
           (sampled || work >= LEAST_SHARED_WORK);
}

/* A share with no finite entry has zero weights, and is no error while another has one. */
static void gather(const crew *self, outcome *result)
{
    *result = (outcome){.status = HBF_ERROR_NOT_FINITE};
    for (unsigned share = 0; share < self->shares; share++) {
        const outcome *part = &self->outcomes[share];
        result->status = part->status == HBF_ERROR_NOT_FINITE ? result->status : part->status;
        result->dropouts += part->dropouts;
        result->fallbacks += part->fallbacks;
        for (unsigned user = 0; user < self->block.users; user++)
            result->rates[user] += part->rates[user];
    }
}

void crew_solve(crew *self, const hbf_setting *setting, const hbf_block *block,
                hbf_complex *weights, outcome *result)
{
    if (!is_worth_sharing(self, block)) {
        solve(self->members[0].digital, self->config->budget_us, setting, block, weights, result);
        return;
    }
    self->setting = setting;
    self->block = *block;
    self->weights = weights;
    self->share_subbands =
        SHARE_STEP * (1 + block->subbands / (SHARE_STEP * SHARES_A_THREAD * (self->workers + 1)));
    self->shares = (block->subbands + self->share_subbands - 1) / self->share_subbands;
    atomic_store(&self->unfinished, self->shares);
    atomic_store(&self->unclaimed, self->shares);

    int waiting = 0; /* wake-ups that no worker has taken yet */
    sem_getvalue(&self->wake, &waiting);
    for (unsigned woken = (unsigned)waiting; woken < self->workers && woken + 1 < self->shares;
         woken++)
        sem_post(&self->wake);
    take_shares(&self->members[0]);
    while (atomic_load(&self->unfinished) > 0)
        sched_yield();
    gather(self, result);
}
