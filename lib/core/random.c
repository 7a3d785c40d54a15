#include "core/random.h"

static uint64_t next(hbf_random *random)
{
    random->state += 0x9E3779B97F4A7C15U;
    uint64_t bits = random->state;
    bits = (bits ^ (bits >> 30U)) * 0xBF58476D1CE4E5B9U;
    bits = (bits ^ (bits >> 27U)) * 0x94D049BB133111EBU;
    return bits ^ (bits >> 31U);
}

hbf_random hbf_random_start(uint64_t seed, uint64_t stream)
{
    hbf_random random = {seed};
    random.state = next(&random) ^ stream;
    random.state = next(&random);
    return random;
}

double hbf_random_uniform(hbf_random *random)
{
    return ((double)(next(random) >> 12U) + 0.5) * 0x1p-52;
}

zcomplex hbf_random_gaussian(hbf_random *random)
{
    const double size = sqrt(-log(hbf_random_uniform(random)));
    return size * phasor(2 * M_PI * hbf_random_uniform(random));
}
