/* A lock-free queue of fixed-size items, from one producing thread to one consuming thread. */
#ifndef DAEMON_RING_H
#define DAEMON_RING_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>

typedef struct ring {
    unsigned char *items;
    size_t capacity, item_size;
    atomic_size_t pushed, popped;
} ring;

/* False if there is no memory. A zeroed ring may be freed. */
bool ring_init(ring *queue, size_t capacity, size_t item_size);
void ring_free(ring *queue);

/* The producer fills the item at the back, NULL when the ring is full, and then pushes it. */
void *ring_back(ring *queue);
void ring_push(ring *queue);

/* The consumer uses the item at the front, NULL when the ring is empty, and then pops it. */
void *ring_front(ring *queue);
void ring_pop(ring *queue);

#endif
