/* A whole file, mapped for reading. */
#ifndef TOOLS_FILE_BYTES_H
#define TOOLS_FILE_BYTES_H

#include <stdbool.h>
#include <stddef.h>

typedef struct file_bytes {
    const char *path;
    const unsigned char *data;
    size_t size;
} file_bytes;

/* Only a regular file that is not empty. Prints its own errors. */
bool file_bytes_map(file_bytes *file, const char *path);

/* It accepts one that failed to map. */
void file_bytes_unmap(file_bytes *file);

#endif
