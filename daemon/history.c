#include "history.h"

#include <stdlib.h>

unsigned history_capacity(const daemon_config *config)
{
    return config->history + 1 + (config->lead_blocks > 0 ? MAX_PENDING : 0);
}

bool history_init(history *self, const daemon_config *config)
{
    *self = (history){.past = calloc(config->history, sizeof(beams *)),
                      .past_size = config->history,
                      .lead_blocks = config->lead_blocks};
    return self->past != NULL;
}

void history_free(history *self)
{
    free(self->past);
}

static void retire(history *self, unsigned index, steering *pool)
{
    if (self->past[self->oldest])
        steering_give_back(pool, self->past[self->oldest]);
    self->past[self->oldest] = self->live[index];
    self->oldest = (self->oldest + 1) % self->past_size;

    self->live_count--;
    for (; index < self->live_count; index++)
        self->live[index] = self->live[index + 1];
}

static uint64_t next_first_block(const history *self)
{
    const uint64_t ahead = (uint64_t)self->lead_blocks + 1;
    if (!self->has_block)
        return 0;
    return self->last_block > UINT64_MAX - ahead ? UINT64_MAX : self->last_block + ahead;
}

/* Without a lead, or before any block, nothing waits. And of two settings for the same first
 * block, the earlier would never serve. */
static bool replaces_newest(const history *self)
{
    return self->live_count > 0 &&
           (self->lead_blocks == 0 ||
            self->live[self->live_count - 1]->first_block == next_first_block(self));
}

bool history_has_room(const history *self)
{
    return self->live_count <= MAX_PENDING || replaces_newest(self);
}

void history_add(history *self, beams *entry, steering *pool)
{
    if (replaces_newest(self))
        retire(self, self->live_count - 1, pool);
    entry->first_block = next_first_block(self);
    self->live[self->live_count++] = entry;
}

bool history_advance(history *self, uint64_t block, bool restarted, steering *pool)
{
    self->has_block = true;
    self->last_block = block;
    while (self->live_count > 1 && (restarted || self->live[1]->first_block <= block))
        retire(self, 0, pool);

    if (self->live[0]->first_block <= block)
        return false;
    self->live[0]->first_block = block;
    return true;
}

beams *history_find(const history *self, uint64_t epoch)
{
    for (unsigned index = 0; index < self->live_count; index++)
        if (self->live[index]->epoch == epoch)
            return self->live[index];
    for (unsigned index = 0; index < self->past_size; index++)
        if (self->past[index] && self->past[index]->epoch == epoch)
            return self->past[index];
    return NULL;
}
