/* The named arrays of an .npz or MAT file, and the choice among them. */
#ifndef TOOLS_VARIABLES_H
#define TOOLS_VARIABLES_H

#include "files/stored_array.h"

enum { VARIABLE_NAME_BYTES = 256 };

typedef struct variable {
    char name[VARIABLE_NAME_BYTES];
    stored_array array;
} variable;

/* The one that is `wanted`; or, if that is NULL, the only one that could be a channel. Otherwise
 * NULL, after an error that lists them. */
const variable *choose_variable(const char *path, const variable *variables, size_t count,
                                const char *wanted);

#endif
