/* A daemon's stats as text for a person. */
#ifndef TOOLS_STATUS_PAGE_H
#define TOOLS_STATUS_PAGE_H

#include <jansson.h>
#include <stdio.h>

void status_page_print(FILE *stream, const json_t *stats);

/* A line of what happened each second between two answers. `earlier` may be NULL. */
void status_page_print_rates(FILE *stream, const json_t *earlier, const json_t *later,
                             double seconds);

#endif
