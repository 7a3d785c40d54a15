#include "radio/channel_source.h"

#include "common/entries.h"
#include "common/print.h"

#include <hbf/tracker.h>
#include <stdlib.h>

struct channel_source {
    channel_shape shape;
    uint64_t blocks_read;
    hbf_channel *simulator; /* either this, or the file */
    channel_file *file;
    hbf_tracker *tracker;
    double balance_noise;
};

static bool start_tracking(channel_source *self, unsigned memory_blocks)
{
    if (!succeeded(
            hbf_tracker_create(&self->tracker, self->shape.antennas, 1 - 1.0 / memory_blocks),
            "create a tracker"))
        return false;
    hbf_tracker_set_balanced(self->tracker, self->balance_noise > 0);
    return true;
}

channel_source *channel_source_play(channel_file *file, unsigned memory_blocks,
                                    double balance_noise)
{
    channel_source *self = allocate(1, sizeof *self);
    if (!self)
        return NULL;
    *self = (channel_source){
        .shape = channel_file_shape(file), .file = file, .balance_noise = balance_noise};
    if (memory_blocks == 0 || start_tracking(self, memory_blocks))
        return self;
    channel_source_close(self);
    return NULL;
}

channel_source *channel_source_simulate(const hbf_channel_model *model)
{
    channel_source *self = allocate(1, sizeof *self);
    if (!self)
        return NULL;
    hbf_channel_model sized = *model;
    sized.struct_size = sizeof sized;
    self->shape = (channel_shape){
        .subbands = model->subbands, .users = model->users, .antennas = model->antennas};
    if (succeeded(hbf_channel_create(&self->simulator, &sized), "create the simulator"))
        return self;
    channel_source_close(self);
    return NULL;
}

void channel_source_close(channel_source *self)
{
    if (!self)
        return;
    hbf_channel_destroy(self->simulator);
    hbf_tracker_destroy(self->tracker);
    free(self);
}

channel_shape channel_source_shape(const channel_source *self)
{
    return self->shape;
}

bool channel_source_next(channel_source *self, hbf_complex *csi)
{
    const channel_shape *shape = &self->shape;
    if (self->simulator) {
        hbf_channel_advance(self->simulator, 1);
        hbf_channel_csi(self->simulator, csi);
        return true;
    }
    if (!channel_file_read(self->file, self->blocks_read++ % shape->blocks, csi))
        return false;
    if (self->tracker && has_signal(csi, block_entries(shape)))
        hbf_tracker_update(self->tracker,
                           &HBF_BLOCK(.input = HBF_INPUT_CSI, .subbands = shape->subbands,
                                      .users = shape->users, .values = csi,
                                      .noise = self->balance_noise));
    return true;
}

bool channel_source_covariance(const channel_source *self, hbf_complex *covariance)
{
    if (self->simulator)
        hbf_channel_covariance(self->simulator, covariance);
    else if (self->tracker)
        hbf_tracker_covariance(self->tracker, covariance);
    else
        return false;
    return has_signal(covariance, (size_t)self->shape.antennas * self->shape.antennas);
}
