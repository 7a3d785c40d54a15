#include "sim/monte_carlo.h"

#include "common/print.h"
#include "common/progress.h"
#include "common/waiting.h"

#include <math.h>
#include <pthread.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>

/* How far a thread may run ahead of a slow trial. */
enum { SLOTS_FOR_A_THREAD = 8 };

typedef struct pool {
    const monte_carlo *job;
    size_t count;
    unsigned slots;
    double *samples; /* [slot][count]; trial t has slot t % slots until it is summed */

    pthread_mutex_t lock; /* for all that follows */
    pthread_cond_t changed;
    bool *finished; /* [slot] */
    unsigned started, summed;
    bool failed;
    statistic *totals;
    progress bar;
} pool;

typedef struct hand {
    pool *shared;
    void *worker;
    pthread_t thread;
} hand;

static double *samples_of(const pool *self, unsigned trial)
{
    return self->samples + trial % self->slots * self->count;
}

static bool claim_trial(pool *self, unsigned *trial)
{
    pthread_mutex_lock(&self->lock);
    while (!self->failed && self->started - self->summed == self->slots)
        pthread_cond_wait(&self->changed, &self->lock);
    const bool claimed = !self->failed && !interrupted() && self->started < self->job->trials;
    if (claimed)
        *trial = self->started++;
    pthread_mutex_unlock(&self->lock);
    return claimed;
}

static void finish_trial(pool *self, unsigned trial, bool ok)
{
    pthread_mutex_lock(&self->lock);
    self->failed |= !ok;
    self->finished[trial % self->slots] = ok;
    for (; self->finished[self->summed % self->slots]; self->summed++) {
        const double *samples = samples_of(self, self->summed);
        for (size_t index = 0; index < self->count; index++)
            statistic_add(&self->totals[index], samples[index]);
        self->finished[self->summed % self->slots] = false;
    }
    progress_update(&self->bar, self->summed);
    pthread_cond_broadcast(&self->changed);
    pthread_mutex_unlock(&self->lock);
}

static void *work(void *argument)
{
    const hand *self = argument;
    pool *shared = self->shared;
    for (unsigned trial; claim_trial(shared, &trial);) {
        double *samples = samples_of(shared, trial);
        for (size_t index = 0; index < shared->count; index++)
            samples[index] = NAN;
        finish_trial(shared, trial, shared->job->run_trial(self->worker, trial, samples));
    }
    return NULL;
}

static unsigned thread_count(const monte_carlo *job)
{
    cpu_set_t cores;
    unsigned threads = job->threads;
    if (threads == 0)
        threads = sched_getaffinity(0, sizeof cores, &cores) == 0 ? (unsigned)CPU_COUNT(&cores) : 1;
    return threads < job->trials ? threads : job->trials;
}

/* The caller is the first hand. Fewer threads give the same result, so a refusal is no error. */
static void run_hands(hand *hands, unsigned threads)
{
    unsigned running = 1;
    for (; running < threads; running++) {
        const int error = pthread_create(&hands[running].thread, NULL, work, &hands[running]);
        if (error) {
            print_warning("only %u of %u threads started: %s", running, threads, strerror(error));
            break;
        }
    }
    work(&hands[0]);
    while (--running > 0)
        pthread_join(hands[running].thread, NULL);
}

bool monte_carlo_run(const monte_carlo *job, const char *label, size_t count, statistic *totals)
{
    const unsigned threads = thread_count(job);
    pool self = {.job = job,
                 .count = count,
                 .slots = SLOTS_FOR_A_THREAD * threads,
                 .lock = PTHREAD_MUTEX_INITIALIZER,
                 .changed = PTHREAD_COND_INITIALIZER,
                 .totals = totals,
                 .bar = progress_start(label, job->trials)};
    self.samples = allocate(self.slots * count, sizeof *self.samples);
    self.finished = allocate(self.slots, sizeof *self.finished);
    hand *hands = allocate(threads, sizeof *hands);
    bool ok = self.samples && self.finished && hands;
    for (unsigned index = 0; ok && index < threads; index++) {
        hands[index] = (hand){.shared = &self, .worker = allocate(1, job->worker_size)};
        ok = hands[index].worker && job->set_up(hands[index].worker, job->study);
    }
    if (ok)
        run_hands(hands, threads);
    progress_end(&self.bar);

    for (unsigned index = 0; hands && index < threads && hands[index].worker; index++) {
        job->tear_down(hands[index].worker);
        free(hands[index].worker);
    }
    free(hands);
    free(self.finished);
    free(self.samples);
    return ok && !self.failed &&
           (!interrupted() || FAIL("interrupted after %u of %u trials; %s was not written",
                                   self.summed, job->trials, label));
}
