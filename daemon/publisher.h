/* Sends settings and weights to the front ends, a setting always before its weights. */
#ifndef DAEMON_PUBLISHER_H
#define DAEMON_PUBLISHER_H

#include "history.h"
#include "outbound.h"

typedef struct publisher {
    void *socket;
    const outbound *frames;
    const history *settings;
    /* Grows whenever someone may lack a setting: at a subscription, and at each repeat. A
     * setting sent to an earlier audience is sent again before it is used. */
    uint64_t audience;
    uint64_t repeated_ns;
    uint64_t subscriptions;

    bool sent_weights; /* since the last repeat */
    bool welcoming;
    uint64_t welcome_epoch, welcome_block; /* of the RF that opens a connection; epoch 0 for none */
} publisher;

/* The socket and the rest are borrowed. */
void publisher_init(publisher *self, void *socket, const outbound *frames, const history *settings);

/* Sends a setting that is new, or has a new first block. */
void publisher_announce(publisher *self, beams *entry);

/* Sends a finished frame of weights, after their setting if anyone may lack it. */
void publisher_send_weights(publisher *self, beams *used, zmq_msg_t *frame);

/* Greets new subscribers and repeats the settings when that is due. Returns the milliseconds for
 * which the caller may then sleep on the socket's descriptor. */
int publisher_tend(publisher *self);

#endif
