#include "ring.h"

#include <stdlib.h>

bool ring_init(ring *queue, size_t capacity, size_t item_size)
{
    /* A power of two keeps the positions in step when the counts wrap. */
    queue->capacity = 1;
    while (queue->capacity < capacity)
        queue->capacity *= 2;
    queue->item_size = item_size;
    queue->items = calloc(queue->capacity, item_size);
    atomic_init(&queue->pushed, 0);
    atomic_init(&queue->popped, 0);
    return queue->items != NULL;
}

void ring_free(ring *queue)
{
    free(queue->items);
    queue->items = NULL;
}

static void *item_at(const ring *queue, size_t count)
{
    return queue->items + (count & (queue->capacity - 1)) * queue->item_size;
}

void *ring_back(ring *queue)
{
    const size_t pushed = atomic_load_explicit(&queue->pushed, memory_order_relaxed);
    const size_t popped = atomic_load_explicit(&queue->popped, memory_order_acquire);
    return pushed - popped == queue->capacity ? NULL : item_at(queue, pushed);
}

void ring_push(ring *queue)
{
    atomic_fetch_add_explicit(&queue->pushed, 1, memory_order_release);
}

void *ring_front(ring *queue)
{
    const size_t popped = atomic_load_explicit(&queue->popped, memory_order_relaxed);
    const size_t pushed = atomic_load_explicit(&queue->pushed, memory_order_acquire);
    return pushed == popped ? NULL : item_at(queue, popped);
}

void ring_pop(ring *queue)
{
    atomic_fetch_add_explicit(&queue->popped, 1, memory_order_release);
}
