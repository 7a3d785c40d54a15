/* A ZeroMQ socket with a context of its own, so that closing it finishes all its work. */
#ifndef TOOLS_PEER_SOCKET_H
#define TOOLS_PEER_SOCKET_H

#include <stdbool.h>
#include <stdint.h>

typedef struct peer_socket {
    void *context, *socket;
} peer_socket;

/* These three print their own errors. A new socket does not linger, and has the run's keys.
 * Renewing puts one in place of the old, without waiting for that one's work. */
bool peer_socket_open(peer_socket *self, int type);
bool peer_socket_renew(peer_socket *self, int type);
bool peer_socket_set(const peer_socket *self, int name, int value);

/* Waits until there is something to receive; false at the deadline, or when interrupted. */
bool peer_socket_wait(const peer_socket *self, uint64_t deadline_ns);

/* It accepts a zeroed peer_socket. */
void peer_socket_close(peer_socket *self);

#endif
