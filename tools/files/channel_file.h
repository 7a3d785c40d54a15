/* A recorded channel, whatever its file format and order of axes; docs/files.md has the rules.
 * Every function prints its own errors. */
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

/* Which of P single-user positions is user k of block b, among B = P / K blocks. */
enum {
    GROUPING_RUNS,       /* k B + b */
    GROUPING_NEIGHBOURS, /* b K + k */
};
extern const char *const GROUPING_NAMES[];

/* What the user says about a file; NULL or 0 for what was not said. */
typedef struct channel_hints {
    const char *axes, *variable, *shape;
    unsigned users, grouping;
} channel_hints;

typedef struct channel_file channel_file;

/* NULL unless the file holds at least one block. Call it before any thread has started. */
channel_file *channel_file_open(const char *path, const channel_hints *hints);
void channel_file_close(channel_file *self);

channel_shape channel_file_shape(const channel_file *self);

/* How it is read, as in "MAT file, H complex128 (32, 2048) as antenna,block". It is not escaped. */
const char *channel_file_reading(const channel_file *self);

/* The first two lines of a command's summary: how it is read, and its shape. */
void channel_file_print(const channel_file *self);

/* Writes csi[subband][user][antenna]. */
bool channel_file_read(channel_file *self, size_t block, hbf_complex *csi);

/* Reads the whole file for the mean of |c|^2 over its finite entries, which must be above 0. */
bool channel_file_mean_power(channel_file *self, double *power);

#endif
