/* Seeded random numbers (SplitMix64), the same on every machine. */
#ifndef HBF_CORE_RANDOM_H
#define HBF_CORE_RANDOM_H

#include "core/numeric.h"

typedef struct hbf_random {
    uint64_t state;
} hbf_random;

/* Different streams of one seed are independent. */
hbf_random hbf_random_start(uint64_t seed, uint64_t stream);

/* Between 0 and 1, and never either. */
double hbf_random_uniform(hbf_random *random);

/* Circular, with variance 1. */
zcomplex hbf_random_gaussian(hbf_random *random);

#endif
