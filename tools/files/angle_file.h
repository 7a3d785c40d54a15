/* The angles of a recorded channel's paths: a real .npy array [block, user, path], in radians from
 * broadside. */
#ifndef TOOLS_ANGLE_FILE_H
#define TOOLS_ANGLE_FILE_H

#include "files/array_window.h"
#include "files/channel_file.h"

typedef struct angle_file {
    input_file file;
    array_window *window;
    hbf_complex *stored;
    double *radians; /* [user][path], of the block that was last read */
    unsigned count;
} angle_file;

/* These print their own errors. The file must have the blocks and users of `channel`. */
bool angle_file_open(angle_file *self, const char *path, const channel_shape *channel);
bool angle_file_read(angle_file *self, size_t block);

/* It accepts one that is zeroed, or failed to open. */
void angle_file_close(angle_file *self);

#endif
