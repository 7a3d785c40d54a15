/* NumPy's .npy format, versions 1 to 3. */
#ifndef TOOLS_NPY_H
#define TOOLS_NPY_H

#include "files/input_file.h"
#include "files/stored_array.h"

#include <stdio.h>

/* No header of a plain array is longer. */
enum { NPY_HEAD_BYTES = 1 << 16 };

/* These two take the first bytes of a file, and touch nothing else. npy_parse gives NULL, or a
 * static string that says what is wrong and can follow the file's name. */
bool npy_recognise(const unsigned char *bytes, size_t size);
const char *npy_parse(const unsigned char *bytes, size_t size, stored_array *array);

/* Also checks that the file holds all the data. Prints its own errors. */
bool npy_describe(const input_file *file, stored_array *array);

/* Starts a complex64 array in C order; its values follow as they lie in memory. */
void npy_write_header(FILE *stream, unsigned rank, const size_t *shape);

#endif
