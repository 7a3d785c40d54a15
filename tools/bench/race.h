/* Times two pieces of work turn about, so that both meet the same noise. */
#ifndef TOOLS_BENCH_RACE_H
#define TOOLS_BENCH_RACE_H

#include <stdbool.h>

typedef struct contender {
    bool (*run)(void *self); /* one piece of work; false after an error has been printed */
    void *self;
} contender;

typedef struct timing {
    double median_us, p99_us, mean_us;
} timing;

/* Runs for about `seconds`, and at least a few turns of `turn_s` each. */
bool race(const contender runners[2], double seconds, double turn_s, timing times[2]);

#endif
