/* What each axis of a stored array means. */
#ifndef TOOLS_AXES_H
#define TOOLS_AXES_H

#include "files/stored_array.h"

enum { AXIS_BLOCK, AXIS_SUBBAND, AXIS_USER, AXIS_ANTENNA, AXIS_COUNT };

#define DEFAULT_AXES "block,subband,user,antenna"

/* An axis that the array lacks has size 1. Strides are as in stored_array. */
typedef struct array_view {
    size_t sizes[AXIS_COUNT], strides[AXIS_COUNT];
    size_t imaginary_stride;
} array_view;

/* Sees an array as a channel within the library's limits. `list` is the text of --axes, or NULL.
 * With `positions`, the users of a single block are seen as blocks of one user. Errors are printed,
 * and call the array by its `title`. */
bool axes_assign(const char *title, const stored_array *array, const char *list, bool positions,
                 array_view *view);

#endif
