#include "bench/race.h"

#include "common/percentiles.h"
#include "common/print.h"
#include "common/waiting.h"

#include <stdlib.h>

enum { MAX_SAMPLES = 1 << 20, LEAST_TURNS = 5 };

typedef struct samples {
    double *microseconds;
    size_t count;
} samples;

/* Work that ends in the first tenth of a turn only warms up: the rival has had the caches, and a
 * rival process may still be busy. */
static bool take_turn(contender runner, double turn_s, samples *taken)
{
    const uint64_t warm_ns = deadline_after(turn_s / 10), end_ns = deadline_after(turn_s);
    for (uint64_t start_ns = now_ns(), stop_ns = 0; stop_ns < end_ns; start_ns = stop_ns) {
        if (!runner.run(runner.self))
            return false;
        stop_ns = now_ns();
        if (stop_ns >= warm_ns && taken->count < MAX_SAMPLES)
            taken->microseconds[taken->count++] = (double)(stop_ns - start_ns) / 1e3;
    }
    return !interrupted() || FAIL("interrupted");
}

static timing summarise(samples *taken)
{
    sort_rising(taken->microseconds, taken->count);
    double sum = 0;
    for (size_t at = 0; at < taken->count; at++)
        sum += taken->microseconds[at];
    return (timing){.median_us = percentile(taken->microseconds, taken->count, 50),
                    .p99_us = percentile(taken->microseconds, taken->count, 99),
                    .mean_us = sum / (double)taken->count};
}

bool race(const contender runners[2], double seconds, double turn_s, timing times[2])
{
    samples taken[2] = {{allocate(MAX_SAMPLES, sizeof(double)), 0},
                        {allocate(MAX_SAMPLES, sizeof(double)), 0}};
    bool ok = taken[0].microseconds && taken[1].microseconds;
    const uint64_t end_ns = deadline_after(seconds);
    for (unsigned turn = 0; ok && (turn < LEAST_TURNS || now_ns() < end_ns); turn++)
        ok = take_turn(runners[0], turn_s, &taken[0]) && take_turn(runners[1], turn_s, &taken[1]);
    for (unsigned side = 0; side < 2; side++) {
        if (ok)
            times[side] = summarise(&taken[side]);
        free(taken[side].microseconds);
    }
    return ok;
}
