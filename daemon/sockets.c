#include "sockets.h"

#include "log.h"

#include <zmq.h>

enum { MAX_REQUEST_BYTES = 65536 };

static bool set_option(void *socket, int option, int value)
{
    return zmq_setsockopt(socket, option, &value, sizeof value) == 0;
}

static bool attach(void *socket, const char *key, const char *endpoint, bool binds)
{
    if (*endpoint == '@' || *endpoint == '>')
        binds = *endpoint++ == '@';
    if ((binds ? zmq_bind : zmq_connect)(socket, endpoint) == 0)
        return true;
    log_line(LEVEL_ERROR, "sockets.%s: cannot %s %s: %s", key, binds ? "bind" : "connect to",
             endpoint, zmq_strerror(zmq_errno()));
    return false;
}

/* `ready` says whether the socket was made and took its options. */
static void *finish(void *socket, bool ready, const char *key, const endpoint_list *endpoints,
                    bool binds)
{
    ready = ready && set_option(socket, ZMQ_LINGER, 0);
    if (!ready)
        log_line(LEVEL_ERROR, "sockets.%s: %s", key, zmq_strerror(zmq_errno()));
    for (unsigned index = 0; ready && index < endpoints->count; index++)
        ready = attach(socket, key, endpoints->names[index], binds);
    if (ready)
        return socket;
    close_socket(socket);
    return NULL;
}

void *open_csi_socket(void *context, const daemon_config *config)
{
    /* It subscribes to everything, so that a wrong message is counted instead of vanishing. */
    void *socket = zmq_socket(context, ZMQ_SUB);
    const bool ready = socket && set_option(socket, ZMQ_RCVHWM, (int)config->csi_queue) &&
                       zmq_setsockopt(socket, ZMQ_SUBSCRIBE, "", 0) == 0;
    return finish(socket, ready, "csi", &config->csi, false);
}

void *open_out_socket(void *context, const daemon_config *config)
{
    /* ZMQ_IMMEDIATE: weights must not pile up for a front end that has gone. */
    void *socket = zmq_socket(context, ZMQ_XPUB);
    const bool ready = socket && set_option(socket, ZMQ_SNDHWM, (int)config->out_queue) &&
                       set_option(socket, ZMQ_XPUB_VERBOSE, 1) &&
                       set_option(socket, ZMQ_IMMEDIATE, 1);
    return finish(socket, ready, "out", &config->out, true);
}

void *open_stats_socket(void *context, const daemon_config *config)
{
    const int64_t limit = MAX_REQUEST_BYTES;
    void *socket = zmq_socket(context, ZMQ_REP);
    const bool ready = socket && zmq_setsockopt(socket, ZMQ_MAXMSGSIZE, &limit, sizeof limit) == 0;
    return finish(socket, ready, "stats", &config->stats, true);
}

void close_socket(void *socket)
{
    if (socket)
        zmq_close(socket);
}

int socket_descriptor(void *socket)
{
    int descriptor = -1;
    size_t size = sizeof descriptor;
    zmq_getsockopt(socket, ZMQ_FD, &descriptor, &size);
    return descriptor;
}
