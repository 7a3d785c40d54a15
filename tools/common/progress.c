#include "common/progress.h"

#include "common/print.h"
#include "common/waiting.h"

#include <inttypes.h>

static const char FULL_BAR[] = "##############################";

progress progress_start(const char *label, uint64_t total)
{
    return (progress){.label = label,
                      .total = total,
                      .next_draw_ns = is_ansi_terminal(stderr) ? deadline_after(0.3) : NEVER};
}

void progress_update(progress *self, uint64_t done)
{
    if (now_ns() < self->next_draw_ns)
        return;
    self->next_draw_ns = deadline_after(0.1);
    self->drawn = true;
    if (self->total == 0) {
        fprintf(stderr, "\r%s %" PRIu64 "\033[K", self->label, done);
        return;
    }
    const int width = sizeof FULL_BAR - 1;
    const int filled = (int)(width * (double)done / (double)self->total);
    fprintf(stderr, "\r%s [%-*.*s] %" PRIu64 " of %" PRIu64 "\033[K", self->label, width, filled,
            FULL_BAR, done, self->total);
}

void progress_end(progress *self)
{
    if (self->drawn)
        fputs("\r\033[K", stderr);
    self->drawn = false;
}
