/* How much ZeroMQ may hold for one peer. Its high-water marks count messages, so a bound in bytes
 * follows from the largest message that the configuration allows. */
#ifndef DAEMON_QUEUES_H
#define DAEMON_QUEUES_H

#include "config.h"

enum { MIB = 1 << 20 };

typedef struct queue_size {
    unsigned messages;
    uint64_t frame_bytes; /* no frame in the queue is larger */
} queue_size;

queue_size queue_from_estimator(const daemon_config *config);
queue_size queue_to_front_end(const daemon_config *config);

/* The MiB in a full queue, rounded up. Above the budget only if the fewest messages are. */
uint64_t queue_mib(queue_size size);

#endif
