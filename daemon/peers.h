/* Watches one socket's connections from the control thread.
 *
 * ZeroMQ hangs up on an oversized frame or a failed handshake, and never connects to that endpoint
 * again. It does not say so: the only sign is a disconnection that no retry follows. */
#ifndef DAEMON_PEERS_H
#define DAEMON_PEERS_H

#include "config.h"

#include <stdatomic.h>

/* An endpoint that the socket connects to. */
typedef struct dialled {
    const char *endpoint;
    char alias[ENDPOINT_BYTES]; /* in events, where a host's address soon replaces its name */
    bool has_shaken_hands;
    uint64_t lost_turn; /* its place among disconnections; 0 once ZeroMQ retries */
} dialled;

typedef struct peers {
    const char *key;
    void *socket, *monitor;
    uint64_t frame_bytes;
    dialled endpoints[MAX_ENDPOINTS];
    unsigned count;

    uint64_t connects, disconnects, oversized;
    uint64_t verdict_ns, next_warning_ns, next_notice_ns;
    bool logs_disconnects;

    bool expects_keys;
    uint64_t denied, next_denial_ns;
    unsigned put_off; /* a bit for each endpoint whose retry peers_redial is to make */

    atomic_uint abandoned; /* a bit for each endpoint that peers_redial has to connect again */
} peers;

/* Call it before the socket binds or connects. `self` starts zeroed; `key` names the socket in the
 * configuration. The socket is to take no frame above `frame_bytes`. */
bool peers_watch(peers *self, void *context, void *socket, const char *key, uint64_t frame_bytes);

/* For a socket that checks keys, before it connects: failed handshakes count as denials, and every
 * retry is left to peers_redial. ZeroMQ's own retries share one line to the key check, so the
 * answer for a peer that has just left would admit the next one, whatever its key. */
bool peers_expect_keys(peers *self);

/* The text is borrowed. */
void peers_add_dialled(peers *self, const char *endpoint);

/* Call it before the socket is closed. Accepts a zeroed one. */
void peers_close(peers *self);

/* For the control thread: counts and logs. Returns whether peers_redial has work. */
bool peers_update(peers *self);

/* For the thread that owns the socket. */
void peers_redial(peers *self);

#endif
