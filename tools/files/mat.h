/* MATLAB's MAT files, v5 (which `save -v6` and `-v7` write too) and v7.3. */
#ifndef TOOLS_MAT_H
#define TOOLS_MAT_H

#include "files/input_file.h"
#include "files/variables.h"

bool mat_recognise(const unsigned char *bytes, size_t size);

/* Unpacks the variable that choose_variable picks into `data`. A field of a single struct is a
 * variable too, named as in "run.H". It forks, so call it before any thread has started. Prints its
 * own errors. */
bool mat_unpack(const input_file *file, const char *wanted, variable *chosen, input_file *data);

#endif
