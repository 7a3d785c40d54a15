/* Seeded random numbers, on a state for erand48 that the caller keeps. */
#ifndef TOOLS_RANDOM_H
#define TOOLS_RANDOM_H

#include <complex.h>
#include <hbf/common.h>
#include <math.h>
#include <stdlib.h>

/* One seed for each of many streams. The odd factor keeps neighbouring seeds' streams apart. */
static inline uint64_t stream_seed(uint64_t seed, unsigned stream)
{
    return seed * 0x9E3779B97F4A7C15U + stream;
}

/* The seed is scrambled, since erand48 gives related numbers from neighbouring states. */
static inline void random_start(unsigned short state[3], uint64_t seed)
{
    for (unsigned part = 0; part < 3; part++) {
        seed = (seed + 1) * 0x9E3779B97F4A7C15U;
        seed ^= seed >> 31U;
        state[part] = (unsigned short)(seed >> 48U);
    }
}

/* Circular, with mean 0. */
static inline hbf_complex random_gaussian(unsigned short state[3], double variance)
{
    const float size = (float)sqrt(-variance * log(1 - erand48(state)));
    const float angle = (float)(2 * M_PI * erand48(state));
    return size * (cosf(angle) + I * sinf(angle));
}

#endif
