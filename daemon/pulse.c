#include "pulse.h"

#include "clock.h"

#include <sys/param.h>

/* Generous throughout: too much only delays the end of an endless loop, but too little ends a
 * daemon that works. */
enum {
    NS_PER_PRODUCT = 20,
    OVERHEAD_ROWS = 4, /* what a tiny matrix costs beyond its products */
    DIGITAL_ROUNDS = 50,
    EIGEN_PASSES = 10,
    SEARCH_PASSES = 16, /* in a round, with its share of further starts */
    SEARCH_SUBBANDS = 64,
};

void pulse_beat(pulse *self)
{
    const uint64_t beats = atomic_load_explicit(&self->beats, memory_order_relaxed);
    atomic_store_explicit(&self->beats, beats + 1, memory_order_relaxed);
    atomic_store_explicit(&self->allowance_ns, 0, memory_order_relaxed);
}

static double most_products(const hbf_block *block, const daemon_config *config)
{
    const double side = MAX(block->users, config->chains) + OVERHEAD_ROWS;
    const double antennas = config->antennas, subbands = block->subbands;
    const double draws = block->error_variance || block->error_covariance ? config->draws : 0;
    double products = subbands * side * side * (antennas + DIGITAL_ROUNDS * (1 + draws) * side);
    if (block->error_covariance)
        products += side * side * antennas * antennas;
    if (config->source == SOURCE_INSTANT && block->input == HBF_INPUT_CSI)
        products += antennas * antennas * (subbands * side + EIGEN_PASSES * antennas) +
                    (config->rounds + 1.0) * SEARCH_PASSES * MIN(subbands, SEARCH_SUBBANDS) *
                        antennas * side * side;
    return products;
}

void pulse_begin_block(pulse *self, const hbf_block *block, const daemon_config *config)
{
    atomic_store_explicit(&self->allowance_ns, NS_PER_PRODUCT * most_products(block, config),
                          memory_order_relaxed);
}

bool pulse_felt(pulse *self)
{
    const uint64_t beats = atomic_load(&self->beats), used_ns = read_clock_ns(self->clock);
    const bool has_beaten = beats != self->seen_beats, has_run = used_ns != self->seen_used_ns;
    self->seen_beats = beats;
    self->seen_used_ns = used_ns;
    if (has_beaten)
        self->used_at_beat_ns = used_ns;
    return has_beaten || (has_run && (double)(used_ns - self->used_at_beat_ns) <
                                         atomic_load(&self->allowance_ns));
}
