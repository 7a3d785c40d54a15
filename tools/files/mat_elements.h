/* The checks on a v5 MAT file that matio leaves out: it takes a file that is cut short for one with
 * fewer variables, stops inflating before it comes to a checksum, and reads as many numbers as a
 * shape calls for, however many there are. */
#ifndef TOOLS_MAT_ELEMENTS_H
#define TOOLS_MAT_ELEMENTS_H

#include "files/input_file.h"

/* Whether every variable is whole, and matches its checksum or else its shape. A v7.3 file passes.
 * Prints its own errors. */
bool mat_check_elements(const input_file *file);

#endif
