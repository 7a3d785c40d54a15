#include "block_pool.h"

#include <stdlib.h>

bool block_pool_init(block_pool *self, unsigned count, size_t block_bytes)
{
    *self = (block_pool){.buffers = calloc(count, sizeof *self->buffers)};
    for (; self->buffers && self->count < count; self->count++) {
        self->buffers[self->count].samples = malloc(block_bytes);
        if (!self->buffers[self->count].samples)
            return false;
    }
    return self->buffers != NULL;
}

void block_pool_free(block_pool *self)
{
    for (unsigned index = 0; index < self->count; index++)
        free(self->buffers[index].samples);
    free(self->buffers);
}

/* The first that is free, so that a few stay in the cache and the rest are never touched. */
block_buffer *block_pool_take(block_pool *self)
{
    for (unsigned index = 0; index < self->count; index++)
        if (!atomic_exchange_explicit(&self->buffers[index].taken, true, memory_order_acquire))
            return &self->buffers[index];
    return NULL;
}
