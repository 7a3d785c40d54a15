#include "files/channel_file.h"

#include "common/print.h"
#include "files/npy.h"

#include <stdlib.h>
#include <string.h>

static const struct {
    bool (*recognise)(const file_bytes *file);
    bool (*read)(const file_bytes *file, const char *variable, stored_array *array);
} FORMATS[] = {
    {npy_recognise, npy_read},
};

enum { BLOCK, SUBBAND, USER, ANTENNA, AXIS_COUNT };

static const struct {
    const char *name;
    size_t limit;
} AXES[AXIS_COUNT] = {{"block", SIZE_MAX},
                      {"subband", HBF_MAX_SUBBANDS},
                      {"user", HBF_MAX_USERS},
                      {"antenna", HBF_MAX_ANTENNAS}};

static const char DEFAULT_AXES[] = "block,subband,user,antenna";

struct channel_file {
    file_bytes file;
    stored_array array;
    size_t sizes[AXIS_COUNT], strides[AXIS_COUNT];
};

static bool read_array(channel_file *self, const char *variable)
{
    for (size_t index = 0; index < sizeof FORMATS / sizeof *FORMATS; index++)
        if (FORMATS[index].recognise(&self->file))
            return FORMATS[index].read(&self->file, variable, &self->array);
    return FAIL("%s is not a .npy file", self->file.path);
}

/* Writes the meaning of each listed axis. Returns how many there are, or 0 after an error. */
static unsigned parse_axes(const char *list, unsigned meanings[AXIS_COUNT])
{
    bool seen[AXIS_COUNT] = {false};
    for (unsigned count = 0;; list++) {
        list += strspn(list, " ");
        const size_t length = strcspn(list, ",");
        unsigned axis = 0;
        while (axis < AXIS_COUNT && (strlen(AXES[axis].name) != length ||
                                     strncasecmp(AXES[axis].name, list, length) != 0))
            axis++;
        if (axis == AXIS_COUNT || seen[axis]) {
            print_error("--axes lists block, subband, user and antenna, each at most once; "
                        "'%.*s' is %s",
                        (int)length, list, axis == AXIS_COUNT ? "none of them" : "there twice");
            return 0;
        }
        seen[axis] = true;
        meanings[count++] = axis;
        list += length;
        if (*list == '\0')
            return count;
    }
}

static bool assign_axes(channel_file *self, const char *list)
{
    const stored_array *array = &self->array;
    const char *path = self->file.path;
    unsigned meanings[AXIS_COUNT];
    const unsigned count = parse_axes(list, meanings);
    if (count == 0)
        return false;

    char shape[MAX_RANK * sizeof ", 18446744073709551615"] = "";
    for (unsigned axis = 0; axis < array->rank; axis++) {
        const size_t used = strlen(shape);
        snprintf(shape + used, sizeof shape - used, "%s%zu", axis ? ", " : "", array->shape[axis]);
    }
    if (count != array->rank)
        return FAIL("%s has shape (%s), which does not fit the axes %s; name each of its axes "
                    "with --axes, as in --axes block,user,antenna",
                    path, shape, list);

    for (unsigned axis = 0; axis < AXIS_COUNT; axis++)
        self->sizes[axis] = 1;
    for (unsigned axis = 0; axis < count; axis++) {
        const unsigned meaning = meanings[axis];
        if (array->shape[axis] == 0)
            return FAIL("%s has shape (%s) and so holds nothing", path, shape);
        if (array->shape[axis] > AXES[meaning].limit)
            return FAIL("%s has shape (%s): read as %s that is %zu %ss, and the limit is %zu; "
                        "--axes gives another order",
                        path, shape, list, array->shape[axis], AXES[meaning].name,
                        AXES[meaning].limit);
        self->sizes[meaning] = array->shape[axis];
        self->strides[meaning] = array->strides[axis];
    }
    return true;
}

channel_file *channel_file_open(const char *path, const channel_hints *hints)
{
    channel_file *self = allocate(1, sizeof *self);
    if (!self)
        return NULL;
    if (file_bytes_map(&self->file, path) && read_array(self, hints->variable) &&
        assign_axes(self, hints->axes ? hints->axes : DEFAULT_AXES))
        return self;
    channel_file_close(self);
    return NULL;
}

void channel_file_close(channel_file *self)
{
    if (self)
        file_bytes_unmap(&self->file);
    free(self);
}

channel_shape channel_file_shape(const channel_file *self)
{
    return (channel_shape){.blocks = self->sizes[BLOCK],
                           .subbands = (unsigned)self->sizes[SUBBAND],
                           .users = (unsigned)self->sizes[USER],
                           .antennas = (unsigned)self->sizes[ANTENNA]};
}

static float read_part(const stored_array *array, const unsigned char *bytes)
{
    union {
        uint32_t bits32;
        uint64_t bits64;
        float single;
        double twice;
    } part;
    if (array->part_size == sizeof(float)) {
        memcpy(&part.bits32, bytes, sizeof part.bits32);
        part.bits32 = array->swapped ? __builtin_bswap32(part.bits32) : part.bits32;
        return part.single;
    }
    memcpy(&part.bits64, bytes, sizeof part.bits64);
    part.bits64 = array->swapped ? __builtin_bswap64(part.bits64) : part.bits64;
    return (float)part.twice;
}

void channel_file_read(const channel_file *self, size_t block, hbf_complex *csi)
{
    const stored_array *array = &self->array;
    const size_t *strides = self->strides;
    float *parts = (float *)csi;
    for (size_t subband = 0; subband < self->sizes[SUBBAND]; subband++) {
        for (size_t user = 0; user < self->sizes[USER]; user++) {
            const unsigned char *row = array->data + block * strides[BLOCK] +
                                       subband * strides[SUBBAND] + user * strides[USER];
            for (size_t antenna = 0; antenna < self->sizes[ANTENNA]; antenna++) {
                const unsigned char *entry = row + antenna * strides[ANTENNA];
                *parts++ = read_part(array, entry);
                *parts++ = read_part(array, entry + array->part_size);
            }
        }
    }
}
