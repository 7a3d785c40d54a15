#include "common/peer_socket.h"

#include "common/peer_keys.h"
#include "common/print.h"
#include "common/waiting.h"

#include <errno.h>
#include <zmq.h>

/* The kernel's heartbeats notice a daemon's host that has gone, so that ZeroMQ connects again. */
enum { HEARTBEAT_S = 1, MISSED_HEARTBEATS = 5 };

bool peer_socket_open(peer_socket *self, int type)
{
    *self = (peer_socket){.context = zmq_ctx_new()};
    return peer_socket_renew(self, type);
}

bool peer_socket_renew(peer_socket *self, int type)
{
    if (self->socket)
        zmq_close(self->socket);
    self->socket = self->context ? zmq_socket(self->context, type) : NULL;
    if (!self->socket)
        return FAIL("cannot open a socket: %s", zmq_strerror(zmq_errno()));
    return peer_socket_set(self, ZMQ_LINGER, 0) && peer_socket_set(self, ZMQ_TCP_KEEPALIVE, 1) &&
           peer_socket_set(self, ZMQ_TCP_KEEPALIVE_IDLE, HEARTBEAT_S) &&
           peer_socket_set(self, ZMQ_TCP_KEEPALIVE_INTVL, HEARTBEAT_S) &&
           peer_socket_set(self, ZMQ_TCP_KEEPALIVE_CNT, MISSED_HEARTBEATS) &&
           peer_keys_apply(self->socket);
}

bool peer_socket_set(const peer_socket *self, int name, int value)
{
    return zmq_setsockopt(self->socket, name, &value, sizeof value) == 0 ||
           FAIL("cannot set socket option %d: %s", name, zmq_strerror(zmq_errno()));
}

bool peer_socket_wait(const peer_socket *self, uint64_t deadline_ns)
{
    zmq_pollitem_t item = {.socket = self->socket, .events = ZMQ_POLLIN};
    for (long slice; !interrupted() && (slice = wait_slice_ms(deadline_ns)) > 0;)
        if (zmq_poll(&item, 1, slice) > 0)
            return true;
    return false;
}

void peer_socket_close(peer_socket *self)
{
    if (self->socket)
        zmq_close(self->socket);
    while (self->context && zmq_ctx_term(self->context) != 0 && zmq_errno() == EINTR)
        continue;
    *self = (peer_socket){0};
}
