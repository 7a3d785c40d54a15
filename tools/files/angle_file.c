#include "files/angle_file.h"

#include "common/print.h"

#include <complex.h>
#include <math.h>
#include <stdlib.h>

bool angle_file_open(angle_file *self, const char *path, const channel_shape *channel)
{
    *self = (angle_file){.path = path};
    self->file = channel_file_open(path, &(channel_hints){.axes = "block,user,antenna"});
    if (!self->file)
        return FAIL("--angles takes an array [block, user, path] that is stored as complex, as by "
                    "numpy.save(FILE, angles.astype(complex))");
    const channel_shape shape = channel_file_shape(self->file);
    if (shape.blocks != channel->blocks || shape.users != channel->users)
        return FAIL("%s has angles for %zu blocks of %u users, and the channel has %zu of %u", path,
                    shape.blocks, shape.users, channel->blocks, channel->users);
    self->count = (unsigned)block_entries(&shape);
    self->stored = allocate(self->count, sizeof *self->stored);
    self->radians = allocate(self->count, sizeof *self->radians);
    return self->stored && self->radians;
}

bool angle_file_read(angle_file *self, size_t block)
{
    channel_file_read(self->file, block, self->stored);
    for (unsigned index = 0; index < self->count; index++) {
        self->radians[index] = crealf(self->stored[index]);
        if (!isfinite(self->radians[index]) || cimagf(self->stored[index]) != 0)
            return FAIL("%s: block %zu holds an angle that is not real and finite", self->path,
                        block);
    }
    return true;
}

void angle_file_close(angle_file *self)
{
    channel_file_close(self->file);
    free(self->stored);
    free(self->radians);
}
