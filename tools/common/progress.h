/* A progress bar on stderr. It appears only on a terminal, and only once the work proves slow. */
#ifndef TOOLS_PROGRESS_H
#define TOOLS_PROGRESS_H

#include <stdbool.h>
#include <stdint.h>

typedef struct progress {
    const char *label;
    uint64_t total; /* 0 when there is no end */
    uint64_t next_draw_ns;
    bool drawn;
} progress;

progress progress_start(const char *label, uint64_t total);
void progress_update(progress *self, uint64_t done);
void progress_end(progress *self);

#endif
