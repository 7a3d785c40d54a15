/* The demo's output: a panel that redraws itself on a terminal, and plain lines anywhere else. */
#ifndef TOOLS_DISPLAY_H
#define TOOLS_DISPLAY_H

#include "demo/score.h"

#include <jansson.h>

typedef struct display {
    bool live, colour, unicode;
    unsigned lines_drawn;
    double next_s; /* on the score's clock */
} display;

/* Prints the heading. */
display display_start(const qam_link_plan *link, const char *method, const char *connection);

/* Shows the score if that is due, and then starts its recent tallies again. */
void display_update(display *self, score *result);

/* Shows the whole run, and the daemon's own account unless `stats` is NULL. */
void display_finish(display *self, const score *result, const json_t *stats);

#endif
