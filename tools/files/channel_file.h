/* A recorded channel, whatever its file format and order of axes. The file is mapped, not loaded,
 * so it may be larger than memory. */
#ifndef TOOLS_CHANNEL_FILE_H
#define TOOLS_CHANNEL_FILE_H

#include <hbf/common.h>

typedef struct channel_shape {
    size_t blocks;
    unsigned subbands, users, antennas; /* within the library's limits */
} channel_shape;

static inline size_t block_entries(const channel_shape *shape)
{
    return (size_t)shape->subbands * shape->users * shape->antennas;
}

/* What the user says about a file; NULL for what was not said. */
typedef struct channel_hints {
    const char *axes;
    const char *variable;
} channel_hints;

typedef struct channel_file channel_file;

/* NULL, after an error has been printed, unless the file holds at least one block. */
channel_file *channel_file_open(const char *path, const channel_hints *hints);
void channel_file_close(channel_file *self);

channel_shape channel_file_shape(const channel_file *self);

/* Writes csi[subband][user][antenna]. */
void channel_file_read(const channel_file *self, size_t block, hbf_complex *csi);

#endif
