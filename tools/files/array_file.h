/* One array from a .npy, .npz, MAT or raw file, or a recording. The format is told by the content.
 */
#ifndef TOOLS_ARRAY_FILE_H
#define TOOLS_ARRAY_FILE_H

#include "files/input_file.h"
#include "files/variables.h"

typedef struct array_file {
    const char *format;
    variable content; /* its name is empty in a format that has none */
    input_file file, unpacked;
    const input_file *data; /* the one of those two in which the array lies */
} array_file;

/* `wanted` and `shape` are the texts of --variable and --shape, or NULL. Prints its own errors. */
bool array_file_open(array_file *self, const char *path, const char *wanted, const char *shape);

/* It accepts one that is zeroed, or failed to open. */
void array_file_close(array_file *self);

#endif
