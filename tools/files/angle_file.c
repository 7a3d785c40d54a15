#include "files/angle_file.h"

#include "common/print.h"
#include "files/npy.h"

#include <complex.h>
#include <math.h>
#include <stdlib.h>

enum { MAX_PATHS = 1024 };

bool angle_file_open(angle_file *self, const char *path, const channel_shape *channel)
{
    *self = (angle_file){0};
    stored_array array;
    if (!input_file_open(&self->file, path) || !npy_describe(&self->file, &array))
        return false;
    const size_t *shape = array.shape, *strides = array.strides;
    char text[ARRAY_TEXT_BYTES];
    if (array.kind == NUMBER_NONE || array.imaginary_stride || array.rank != 3 ||
        shape[0] != channel->blocks || shape[1] != channel->users || shape[2] == 0 ||
        shape[2] > MAX_PATHS)
        return FAIL("%s is %s; --angles takes a real array of %zu blocks, %u users and 1 to %d "
                    "paths",
                    path, stored_array_text(&array, text), channel->blocks, channel->users,
                    MAX_PATHS);

    const array_view paths_as_antennas = {.sizes = {shape[0], 1, shape[1], shape[2]},
                                          .strides = {strides[0], 0, strides[1], strides[2]}};
    self->window = array_window_open(&self->file, &array, &paths_as_antennas, 1);
    self->count = (unsigned)(shape[1] * shape[2]);
    self->stored = allocate(self->count, sizeof *self->stored);
    self->radians = allocate(self->count, sizeof *self->radians);
    return self->window && self->stored && self->radians;
}

bool angle_file_read(angle_file *self, size_t block)
{
    if (!array_window_read(self->window, block, self->stored))
        return false;
    for (unsigned index = 0; index < self->count; index++) {
        self->radians[index] = crealf(self->stored[index]);
        if (!isfinite(self->radians[index]))
            return FAIL("%s: block %zu holds an angle that is not finite", self->file.path, block);
    }
    return true;
}

void angle_file_close(angle_file *self)
{
    array_window_close(self->window);
    input_file_close(&self->file);
    free(self->stored);
    free(self->radians);
}
