/* One message from an estimator: received, checked against the configuration, used in place. */
#ifndef DAEMON_INBOUND_H
#define DAEMON_INBOUND_H

#include "refusal.h"
#include "users.h"

#include <zmq.h>

typedef struct inbound {
    zmq_msg_t frame;
    size_t frame_size;
    hbf_header header;
    hbf_block block; /* borrows from the frame and the terms; its values are NULL unless accepted */
    user_terms terms;
    bool holds_frame;
    bool has_header; /* the header was read, and names a kind */
} inbound;

/* False if nothing is waiting. Otherwise `message`, which must be empty, is filled even if it is
 * refused. */
bool inbound_receive(inbound *message, void *socket, const daemon_config *config, refusal *reason);

/* Whether it is CSI or ECSI for this cell, well formed or not. */
bool inbound_is_block(const inbound *message, const daemon_config *config);

static inline bool inbound_is_accepted(const inbound *message)
{
    return message->block.values != NULL;
}

/* Hands the frame to an empty `target`, without copying it, and leaves `source` empty. */
void inbound_move(inbound *target, inbound *source);

/* Leaves it empty, as a zeroed one is. */
void inbound_release(inbound *message);

#endif
