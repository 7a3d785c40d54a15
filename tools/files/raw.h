/* Bare complex64 in this machine's byte order, as GNU Radio's file sink and ndarray.tofile write.
 */
#ifndef TOOLS_RAW_H
#define TOOLS_RAW_H

#include "files/input_file.h"
#include "files/stored_array.h"

/* `shape` is the text of --shape. Prints its own errors. */
bool raw_describe(const input_file *file, const char *shape, stored_array *array);

#endif
