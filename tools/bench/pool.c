#include "bench/pool.h"

#include "bench/machine.h"
#include "common/print.h"
#include "radio/product.h"

#include <hbf/analog.h>
#include <hbf/channel.h>
#include <stdlib.h>

enum { LEAST_BLOCKS = 2, MOST_BLOCKS = 2048, MAX_DELAY = 16 };

/* Radians between covariances: 10 m/s at 100 m, a hundred times a second. */
static const double DRIFT = 1e-3;

precoder_plan bench_plan(bench_size size, unsigned subbands, unsigned method)
{
    return (precoder_plan){.method = method,
                           .antennas = size.antennas,
                           .chains = size.chains,
                           .phase_states = BENCH_PHASE_STATES,
                           .users = size.users,
                           .subbands = subbands,
                           .rounds = HBF_DEFAULT_ROUNDS};
}

static void draw_block(pool *self, pool_kind kind, hbf_channel *channel, unsigned index)
{
    hbf_complex *values = self->values + index * self->entries;
    if (kind == POOL_DRIFTING) {
        hbf_channel_covariance(channel, values);
        hbf_channel_advance(channel, 2 * index < self->count ? 1 : -1);
        return;
    }
    hbf_channel_csi(channel, values);
    if (kind == POOL_FADING)
        hbf_channel_fade(channel);
    else
        hbf_channel_draw(channel, index + 1);
}

bool pool_fill(pool *self, pool_kind kind, bench_size size, unsigned subbands)
{
    const size_t square = (size_t)size.antennas * size.antennas;
    *self = (pool){
        .entries = kind == POOL_DRIFTING ? square : (size_t)subbands * size.users * size.antennas};
    const size_t fitting = POOL_BYTES / sizeof(hbf_complex) / self->entries;
    self->count = fitting < LEAST_BLOCKS  ? LEAST_BLOCKS
                  : fitting > MOST_BLOCKS ? MOST_BLOCKS
                                          : (unsigned)fitting;
    self->values = allocate(self->count * self->entries, sizeof *self->values);
    self->covariance = allocate(square, sizeof *self->values);
    self->first = HBF_BLOCK(.input = kind == POOL_DRIFTING ? HBF_INPUT_COVARIANCE : HBF_INPUT_CSI,
                            .subbands = subbands, .users = size.users, .values = self->values,
                            .noise = BENCH_NOISE);

    hbf_channel *channel = NULL;
    const hbf_channel_model model =
        HBF_CHANNEL_MODEL(.antennas = size.antennas, .users = size.users, .subbands = subbands,
                          .paths = size.paths, .max_delay = MAX_DELAY, .drift = DRIFT, .seed = 1);
    if (!self->values || !self->covariance ||
        !succeeded(hbf_channel_create(&channel, &model), "create the simulator"))
        return false;
    hbf_channel_covariance(channel, self->covariance);
    for (unsigned index = 0; index < self->count; index++)
        draw_block(self, kind, channel, index);
    hbf_channel_destroy(channel);
    return true;
}

bool pool_measure_through(pool *self, bench_size size, const hbf_complex *beams)
{
    const unsigned rows = self->first.subbands * size.users;
    hbf_complex *effective = allocate((size_t)self->count * rows * size.chains, sizeof *effective);
    if (!effective)
        return false;
    matrix_product(self->count * rows, size.antennas, size.chains, self->values, CblasNoTrans,
                   beams, effective);
    free(self->values);
    self->first.values = self->values = effective;
    self->first.input = HBF_INPUT_EFFECTIVE;
    self->entries = (size_t)rows * size.chains;
    return true;
}

void pool_free(pool *self)
{
    free(self->values);
    free(self->covariance);
    *self = (pool){0};
}

hbf_block pool_next(pool *self)
{
    hbf_block block = self->first;
    block.values += self->next * self->entries;
    self->next = self->next + 1 < self->count ? self->next + 1 : 0;
    return block;
}

hbf_block pool_covariance(const pool *self)
{
    return HBF_BLOCK(.input = HBF_INPUT_COVARIANCE, .users = self->first.users,
                     .values = self->covariance, .noise = BENCH_NOISE);
}
