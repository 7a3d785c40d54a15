/* Reads a stored array block by block, through a buffer of bounded size, whatever its layout. */
#ifndef TOOLS_ARRAY_WINDOW_H
#define TOOLS_ARRAY_WINDOW_H

#include "files/axes.h"
#include "files/input_file.h"

#include <hbf/common.h>

typedef struct array_window array_window;

/* It borrows the file. `sharers` windows together keep within the bound, which gives way only to
 * hold one block. NULL after an error has been printed. */
array_window *array_window_open(const input_file *file, const stored_array *array,
                                const array_view *view, unsigned sharers);
void array_window_close(array_window *self);

/* Writes values[subband][user][antenna]. False after an error has been printed. */
bool array_window_read(array_window *self, size_t block, hbf_complex *values);

#endif
