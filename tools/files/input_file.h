/* A file that is read piece by piece. Every function prints its own errors. */
#ifndef TOOLS_INPUT_FILE_H
#define TOOLS_INPUT_FILE_H

#include <stdbool.h>
#include <stddef.h>

typedef struct input_file {
    const char *path;
    bool is_open;
    int descriptor;
    size_t size;
} input_file;

/* Only a regular file that is not empty. */
bool input_file_open(input_file *self, const char *path);

/* An empty file without a name, in TMPDIR, for about `size` bytes that will be unpacked from
 * `path`. It is gone once it is closed. */
bool input_file_scratch(input_file *self, const char *path, size_t size);
bool input_file_append(input_file *self, const void *bytes, size_t size);

bool input_file_read(const input_file *self, size_t offset, void *bytes, size_t size);

/* It accepts one that is zeroed, or failed to open. */
void input_file_close(input_file *self);

#endif
