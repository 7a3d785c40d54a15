#include "sockets.h"

#include "log.h"
#include "queues.h"
#include "socket_calls.h"

#include <endpoint_syntax.h>
#include <hbf/message.h>
#include <inttypes.h>
#include <string.h>
#include <zmq.h>

enum { MS_PER_S = 1000 };

/* A subscription must have room for output.key, and a frame of either kind for a handshake. */
static const queue_size SUBSCRIPTIONS = {.messages = 64, .frame_bytes = 4096};
static const queue_size REQUESTS = {.messages = 16, .frame_bytes = 65536};

/* The kernel's heartbeats, not ZeroMQ's. In libzmq 4.3.4 those abort a reader whose queue is full
 * when the connection ends, whichever side sends them (libzmq issues 3937 and 4364). */
static bool set_heartbeats(void *socket, const daemon_config *config)
{
    const int timeout_ms = (int)config->peer_timeout_s * MS_PER_S;
    return config->heartbeat_s == 0 ||
           (set_option(socket, ZMQ_TCP_KEEPALIVE, 1) &&
            set_option(socket, ZMQ_TCP_KEEPALIVE_IDLE, (int)config->heartbeat_s) &&
            set_option(socket, ZMQ_TCP_KEEPALIVE_INTVL, (int)config->heartbeat_s) &&
            set_option(socket, ZMQ_TCP_MAXRT, timeout_ms) &&
            set_option(socket, ZMQ_CONNECT_TIMEOUT, timeout_ms));
}

static bool prepare(void *context, void *socket, const char *key, queue_size inbound,
                    const daemon_config *config, peers *watch)
{
    const int64_t limit = (int64_t)inbound.frame_bytes;
    return socket && set_option(socket, ZMQ_LINGER, 0) &&
           set_option(socket, ZMQ_RCVHWM, (int)inbound.messages) &&
           zmq_setsockopt(socket, ZMQ_MAXMSGSIZE, &limit, sizeof limit) == 0 &&
           set_heartbeats(socket, config) &&
           peers_watch(watch, context, socket, key, inbound.frame_bytes);
}

static bool attach(void *socket, const char *key, const char *endpoint, bool binds,
                   access_control *gate, peers *watch)
{
    const char *address = endpoint_address(endpoint), *problem = NULL;
    binds = endpoint_binds(endpoint, binds);
    if (binds)
        problem = access_bind(gate, socket, address);
    else if (zmq_connect(socket, address) == 0)
        peers_add_dialled(watch, address);
    else
        problem = zmq_strerror(zmq_errno());
    if (problem)
        log_line(LEVEL_ERROR, "sockets.%s: cannot %s %s: %s", key, binds ? "bind" : "connect to",
                 address, problem);
    return !problem;
}

/* `ready` says whether the socket was made and took its options. */
static void *finish(void *socket, bool ready, const char *key, const endpoint_list *endpoints,
                    bool binds, access_control *gate, peers *watch)
{
    if (ready && access_keys(gate)->in_use)
        ready = access_secure(gate, socket, key) && peers_expect_keys(watch);
    if (!ready)
        log_line(LEVEL_ERROR, "sockets.%s: %s", key, zmq_strerror(zmq_errno()));
    for (unsigned index = 0; ready && index < endpoints->count; index++)
        ready = attach(socket, key, endpoints->names[index], binds, gate, watch);
    if (ready)
        return socket;
    close_socket(socket, watch);
    return NULL;
}

static void log_queue(const char *key, queue_size size, const daemon_config *config)
{
    const bool fits = queue_mib(size) <= config->queue_mib;
    log_line(fits ? LEVEL_INFO : LEVEL_WARNING,
             "sockets.%s: a peer's queue holds %u messages of up to %" PRIu64 " bytes, or %" PRIu64
             " MiB%s",
             key, size.messages, size.frame_bytes, queue_mib(size),
             fits ? ""
                  : ", which is above sockets.queue_mib; lower precoder.max_users or max_subbands");
}

/* On a link of its own it takes everything, so that a wrong message is counted instead of
 * vanishing. On a bus, the publisher's side holds back what is for others. */
static bool subscribe(void *socket, const daemon_config *config)
{
    static const hbf_kind KINDS[] = {HBF_KIND_COV, HBF_KIND_CSI, HBF_KIND_ECSI};
    if (!config->shared_bus)
        return zmq_setsockopt(socket, ZMQ_SUBSCRIBE, "", 0) == 0;

    log_line(LEVEL_INFO, "sockets.csi: a shared bus, so only messages for cell %u will be seen",
             config->cell);
    for (size_t index = 0; index < sizeof KINDS / sizeof KINDS[0]; index++) {
        unsigned char prefix[HBF_HEADER_SIZE];
        hbf_header_encode(&(hbf_header){.kind = KINDS[index], .cell = (uint16_t)config->cell},
                          prefix);
        if (zmq_setsockopt(socket, ZMQ_SUBSCRIBE, prefix, HBF_PREFIX_CELL_SIZE) != 0)
            return false;
    }
    return config->input_format != INPUT_GR_STREAM ||
           zmq_setsockopt(socket, ZMQ_SUBSCRIBE, config->input_key, strlen(config->input_key)) == 0;
}

void *open_csi_socket(void *context, const daemon_config *config, access_control *gate,
                      peers *watch)
{
    const queue_size queue = queue_from_estimator(config);
    log_queue("csi", queue, config);
    watch->logs_disconnects = true;

    void *socket = zmq_socket(context, ZMQ_SUB);
    const bool ready =
        prepare(context, socket, "csi", queue, config, watch) && subscribe(socket, config);
    return finish(socket, ready, "csi", &config->csi, false, gate, watch);
}

void *open_out_socket(void *context, const daemon_config *config, access_control *gate,
                      peers *watch)
{
    const queue_size queue = queue_to_front_end(config);
    log_queue("out", queue, config);
    watch->logs_disconnects = true;

    /* ZMQ_IMMEDIATE: weights must not pile up for a front end that has gone. */
    void *socket = zmq_socket(context, ZMQ_XPUB);
    const bool ready = prepare(context, socket, "out", SUBSCRIPTIONS, config, watch) &&
                       set_option(socket, ZMQ_SNDHWM, (int)queue.messages) &&
                       set_option(socket, ZMQ_XPUB_VERBOSE, 1) &&
                       set_option(socket, ZMQ_IMMEDIATE, 1);
    return finish(socket, ready, "out", &config->out, true, gate, watch);
}

void *open_stats_socket(void *context, const daemon_config *config, access_control *gate,
                        peers *watch)
{
    void *socket = zmq_socket(context, ZMQ_REP);
    const bool ready = prepare(context, socket, "stats", REQUESTS, config, watch) &&
                       set_option(socket, ZMQ_SNDHWM, (int)REQUESTS.messages);
    return finish(socket, ready, "stats", &config->stats, true, gate, watch);
}

void close_socket(void *socket, peers *watch)
{
    peers_close(watch);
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
