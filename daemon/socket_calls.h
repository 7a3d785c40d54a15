/* Short forms of ZeroMQ's calls. */
#ifndef DAEMON_SOCKET_CALLS_H
#define DAEMON_SOCKET_CALLS_H

#include <stdbool.h>
#include <string.h>
#include <zmq.h>

static inline bool set_option(void *socket, int option, int value)
{
    return zmq_setsockopt(socket, option, &value, sizeof value) == 0;
}

static inline bool has_more_frames(void *socket)
{
    int more = 0;
    size_t size = sizeof more;
    return zmq_getsockopt(socket, ZMQ_RCVMORE, &more, &size) == 0 && more;
}

/* It never waits. */
static inline void send_text(void *socket, const char *text, int flags)
{
    while (zmq_send(socket, text, strlen(text), flags | ZMQ_DONTWAIT) < 0 && zmq_errno() == EINTR)
        continue;
}

#endif
