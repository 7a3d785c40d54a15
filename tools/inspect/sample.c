#include "inspect/sample.h"

#include "common/entries.h"
#include "common/print.h"

#include <hbf/tracker.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

enum { MOST_BLOCKS = 64, MOST_SUBBANDS = 32 };

/* In the units of subband_work, and in products for the covariance: a few seconds together. */
static const double SOLVING_WORK = 6e6, AVERAGING_WORK = 4e9;

/* Beside its subbands, a block costs about as much as this many more. */
enum { BLOCK_OVERHEAD = 3 };

/* Fitted to measured times. The chains grow with the users, and the bound with their cube. */
static double subband_work(const channel_shape *shape)
{
    return pow(shape->users + 3, 2) * (shape->antennas + shape->users);
}

static size_t affordable(double work, double each, size_t most)
{
    return (size_t)fmax(1, fmin(work / each, (double)most));
}

/* One from the index-th of `count` equal parts. Its place there moves on by the golden ratio, so
 * as not to fall in step with a comb of pilots. */
static size_t spread(size_t index, size_t count, size_t total)
{
    const size_t first = index * total / count, length = (index + 1) * total / count - first;
    return first + (size_t)(fmod(0.5 + 0.6180339887 * (double)index, 1) * (double)length);
}

typedef struct sampler {
    channel_file *file;
    const survey *found;
    hbf_complex *whole_block;
    hbf_tracker *tracker;
} sampler;

static bool read_block(const sampler *from, size_t index, size_t count, unsigned subbands,
                       hbf_complex *csi)
{
    const survey *found = from->found;
    if (!channel_file_read(from->file, found->live[spread(index, count, found->live_count)],
                           from->whole_block))
        return false;
    const size_t entries = (size_t)found->shape.users * found->shape.antennas;
    for (size_t subband = 0; subband < subbands; subband++)
        memcpy(csi + subband * entries,
               from->whole_block + spread(subband, subbands, found->shape.subbands) * entries,
               entries * sizeof *csi);
    return true;
}

static bool fill(sample *self, const sampler *from)
{
    const channel_shape *shape = &self->shape;
    const hbf_block first = sample_block(self, 0);
    hbf_tracker_set_balanced(from->tracker, true);
    for (size_t block = 0; block < self->covariance_blocks; block++) {
        if (!read_block(from, block, self->covariance_blocks, shape->subbands, self->csi))
            return false;
        if (has_signal(self->csi, block_entries(shape)))
            hbf_tracker_update(from->tracker, &first);
    }
    hbf_tracker_covariance(from->tracker, self->covariance);
    for (size_t block = 0; block < shape->blocks; block++)
        if (!read_block(from, block, shape->blocks, shape->subbands,
                        self->csi + block * block_entries(shape)))
            return false;
    return true;
}

bool sample_take(sample *self, channel_file *file, const survey *found, double noise, size_t blocks)
{
    *self = (sample){.shape = found->shape, .noise = noise};
    channel_shape *shape = &self->shape;
    const double work = subband_work(shape);
    shape->subbands = (unsigned)affordable(SOLVING_WORK, work, MIN(shape->subbands, MOST_SUBBANDS));
    if (blocks == 0)
        blocks = affordable(SOLVING_WORK, work * (shape->subbands + BLOCK_OVERHEAD), MOST_BLOCKS);
    shape->blocks = MIN(blocks, found->live_count);
    self->covariance_blocks = affordable(
        AVERAGING_WORK, (double)block_entries(shape) * shape->antennas, found->live_count);

    self->csi = allocate(shape->blocks * block_entries(shape), sizeof *self->csi);
    self->covariance = allocate((size_t)shape->antennas * shape->antennas, sizeof *self->csi);
    sampler from = {.file = file,
                    .found = found,
                    .whole_block = allocate(block_entries(&found->shape), sizeof *self->csi)};
    const bool ok =
        self->csi && self->covariance && from.whole_block &&
        succeeded(hbf_tracker_create(&from.tracker, shape->antennas, 1), "create a tracker") &&
        fill(self, &from);
    hbf_tracker_destroy(from.tracker);
    free(from.whole_block);
    return ok;
}

void sample_free(sample *self)
{
    free(self->csi);
    free(self->covariance);
}

hbf_block sample_block(const sample *self, size_t block)
{
    return HBF_BLOCK(.input = HBF_INPUT_CSI, .subbands = self->shape.subbands,
                     .users = self->shape.users, .noise = self->noise,
                     .values = self->csi + block * block_entries(&self->shape));
}
