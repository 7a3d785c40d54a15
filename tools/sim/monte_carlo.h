/* Independent trials on several threads. Samples are summed in the order of their trials, so the
 * result is the same, bit for bit, for any number of threads. */
#ifndef TOOLS_SIM_MONTE_CARLO_H
#define TOOLS_SIM_MONTE_CARLO_H

#include "sim/statistic.h"

#include <stdbool.h>
#include <stddef.h>

typedef struct monte_carlo {
    unsigned trials;
    unsigned threads;   /* 0 for one on each core */
    const void *study;  /* what the threads share */
    size_t worker_size; /* each thread has a worker of its own, zeroed at first */

    /* These two are false after an error has been printed. A trial's samples must depend on the
     * study and its number alone, not on what the worker did before. One that is left NAN does
     * not count. A long trial may stop early once `interrupted`. */
    bool (*set_up)(void *worker, const void *study);
    bool (*run_trial)(void *worker, unsigned trial, double *samples);

    void (*tear_down)(void *worker); /* also after a set_up that failed */
} monte_carlo;

/* Adds every trial's samples[count] to totals[count], under a progress bar. False after an error
 * or Ctrl-C, either of which has been reported. */
bool monte_carlo_run(const monte_carlo *job, const char *label, size_t count, statistic *totals);

#endif
