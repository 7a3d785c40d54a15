/* From a file's bytes to plain text. */
#ifndef DAEMON_CSV_TEXT_H
#define DAEMON_CSV_TEXT_H

#include "problem.h"

/* UTF-8 for the caller to free, or NULL. Lines end in \n, and typeset minus signs and spaces are
 * the ASCII ones. */
char *text_decode(const void *bytes, size_t size, table_problem *problem);

#endif
