/* NumPy's .npy format, versions 1 to 3. */
#ifndef TOOLS_NPY_H
#define TOOLS_NPY_H

#include "files/stored_array.h"

#include <stdio.h>

bool npy_recognise(const file_bytes *file);

/* The array borrows the file's bytes. `variable` must be NULL. Prints its own errors. */
bool npy_read(const file_bytes *file, const char *variable, stored_array *array);

/* Starts a complex64 array in C order; its values follow as they lie in memory. */
void npy_write_header(FILE *stream, unsigned rank, const size_t *shape);

#endif
