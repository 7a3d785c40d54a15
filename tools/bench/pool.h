/* Many different blocks for a case to cycle through, so that no branch is learned. */
#ifndef TOOLS_BENCH_POOL_H
#define TOOLS_BENCH_POOL_H

#include "radio/precoder.h"

#define BENCH_NOISE 0.1

enum { CARRIER_SUBBANDS = 273, BENCH_PHASE_STATES = 64 };

typedef struct bench_size {
    unsigned antennas, users, chains, paths;
} bench_size;

typedef enum pool_kind {
    POOL_INDEPENDENT, /* CSI with new paths in every block */
    POOL_FADING,      /* CSI with new gains, under one covariance */
    POOL_DRIFTING,    /* covariances of users who move, there and back */
} pool_kind;

typedef struct pool {
    hbf_block first;
    size_t entries; /* in a block */
    unsigned count, next;
    hbf_complex *values;
    hbf_complex *covariance; /* of the first block */
} pool;

precoder_plan bench_plan(bench_size size, unsigned subbands, unsigned method);

/* Both are false after an error has been printed. Free a pool even then. */
bool pool_fill(pool *self, pool_kind kind, bench_size size, unsigned subbands);

/* Turns CSI into effective CSI through F[antenna][chain]. */
bool pool_measure_through(pool *self, bench_size size, const hbf_complex *beams);

void pool_free(pool *self);

hbf_block pool_next(pool *self);
hbf_block pool_covariance(const pool *self);

#endif
