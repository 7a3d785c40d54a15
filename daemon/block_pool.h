/* Preallocated room for the blocks that are cut from a stream. The block thread takes a buffer,
 * and whichever thread has it last releases it. */
#ifndef DAEMON_BLOCK_POOL_H
#define DAEMON_BLOCK_POOL_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>

typedef struct block_buffer {
    unsigned char *samples;
    atomic_bool taken;
} block_buffer;

typedef struct block_pool {
    block_buffer *buffers;
    unsigned count;
} block_pool;

/* False if there is no memory. Such a pool, or a zeroed one, may be freed. */
bool block_pool_init(block_pool *self, unsigned count, size_t block_bytes);
void block_pool_free(block_pool *self);

/* NULL if all are taken. */
block_buffer *block_pool_take(block_pool *self);

static inline void block_buffer_release(block_buffer *buffer)
{
    atomic_store_explicit(&buffer->taken, false, memory_order_release);
}

#endif
