/* NumPy's .npz format: a zip archive of .npy files. */
#ifndef TOOLS_NPZ_H
#define TOOLS_NPZ_H

#include "files/input_file.h"
#include "files/variables.h"

bool npz_recognise(const unsigned char *bytes, size_t size);

/* Unpacks the variable that choose_variable picks into `data`. Prints its own errors. */
bool npz_unpack(const input_file *file, const char *wanted, variable *chosen, input_file *data);

#endif
