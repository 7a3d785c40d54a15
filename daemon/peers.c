#include "peers.h"

#include "clock.h"
#include "log.h"

#include <inttypes.h>
#include <string.h>
#include <zmq.h>

/* ZeroMQ announces a retry at once, so this only has to outlast a delay of its I/O thread. */
enum { RETRY_PATIENCE_MS = 200 };

enum {
    EVENTS = ZMQ_EVENT_CONNECTED | ZMQ_EVENT_ACCEPTED | ZMQ_EVENT_HANDSHAKE_SUCCEEDED |
             ZMQ_EVENT_DISCONNECTED | ZMQ_EVENT_CONNECT_RETRIED
};

bool peers_watch(peers *self, void *context, void *socket, const char *key, uint64_t frame_bytes)
{
    char address[ENDPOINT_BYTES];
    snprintf(address, sizeof address, "inproc://peers-%s", key);
    self->key = key;
    self->socket = socket;
    self->frame_bytes = frame_bytes;
    self->monitor = zmq_socket(context, ZMQ_PAIR);

    /* A full queue of events would stop ZeroMQ's I/O thread, and every block with it. */
    const int unlimited = 0;
    return self->monitor &&
           zmq_setsockopt(self->monitor, ZMQ_RCVHWM, &unlimited, sizeof unlimited) == 0 &&
           zmq_socket_monitor(socket, address, EVENTS) == 0 &&
           zmq_connect(self->monitor, address) == 0;
}

static void start_afresh(dialled *peer, const char *alias)
{
    snprintf(peer->alias, sizeof peer->alias, "%s", alias);
    peer->has_shaken_hands = false;
    peer->lost_turn = 0;
}

void peers_add_dialled(peers *self, const char *endpoint)
{
    dialled *peer = &self->endpoints[self->count++];
    peer->endpoint = endpoint;
    start_afresh(peer, endpoint);
}

/* In this order, since ZeroMQ would wait for ever to send an event that nobody can read. */
void peers_close(peers *self)
{
    if (!self->monitor)
        return;
    zmq_socket_monitor(self->socket, NULL, 0);
    zmq_close(self->monitor);
    self->monitor = NULL;
}

/* NULL for an endpoint that is bound. */
static dialled *find(peers *self, const char *address)
{
    for (dialled *peer = self->endpoints; peer < self->endpoints + self->count; peer++)
        if (strcmp(peer->alias, address) == 0)
            return peer;
    return NULL;
}

static dialled *first_lost(peers *self)
{
    dialled *first = NULL;
    for (dialled *peer = self->endpoints; peer < self->endpoints + self->count; peer++)
        if (peer->lost_turn && (!first || peer->lost_turn < first->lost_turn))
            first = peer;
    return first;
}

/* Retries come in the order of the disconnections, which tells whose a new address is. */
static void note_retry(peers *self, const char *address)
{
    dialled *peer = find(self, address);
    peer = peer ? peer : first_lost(self);
    if (peer)
        start_afresh(peer, address);
}

static bool may_log(uint64_t *next_ns)
{
    const uint64_t now = monotonic_ns();
    if (now < *next_ns)
        return false;
    *next_ns = now + NS_PER_S;
    return true;
}

static void note_disconnect(peers *self, const char *address)
{
    dialled *peer = find(self, address);
    self->disconnects++;
    if (peer) {
        peer->lost_turn = self->disconnects;
        self->verdict_ns = monotonic_ns() + RETRY_PATIENCE_MS * NS_PER_MS;
    }
    if (!self->logs_disconnects || !may_log(&self->next_notice_ns))
        return;
    if (peer)
        log_line(LEVEL_INFO, "sockets.%s: lost the connection to %s", self->key, peer->endpoint);
    else
        log_line(LEVEL_INFO,
                 "sockets.%s: a peer of %s has gone, or sent a frame above %" PRIu64 " bytes",
                 self->key, address, self->frame_bytes);
}

/* An event is two frames: its number and a value, then an address. */
static bool read_event(peers *self)
{
    uint16_t event = 0;
    char address[ENDPOINT_BYTES] = "";
    if (zmq_recv(self->monitor, &event, sizeof event, ZMQ_DONTWAIT) < 0)
        return false;
    while (zmq_recv(self->monitor, address, sizeof address - 1, ZMQ_DONTWAIT) < 0 &&
           zmq_errno() == EINTR)
        continue;

    dialled *peer = find(self, address);
    if (event == ZMQ_EVENT_CONNECTED || event == ZMQ_EVENT_ACCEPTED)
        self->connects++;
    else if (event == ZMQ_EVENT_DISCONNECTED)
        note_disconnect(self, address);
    else if (event == ZMQ_EVENT_CONNECT_RETRIED)
        note_retry(self, address);
    else if (event == ZMQ_EVENT_HANDSHAKE_SUCCEEDED && peer)
        peer->has_shaken_hands = true;
    return true;
}

static void note_abandoned(peers *self, const dialled *peer)
{
    self->oversized += peer->has_shaken_hands;
    if (!may_log(&self->next_warning_ns))
        return;
    if (peer->has_shaken_hands)
        log_line(LEVEL_WARNING,
                 "sockets.%s: refused a frame from %s: expected at most %" PRIu64
                 " bytes; connecting again [oversized: %" PRIu64 " so far]",
                 self->key, peer->endpoint, self->frame_bytes, self->oversized);
    else
        log_line(LEVEL_WARNING,
                 "sockets.%s: the handshake with %s failed: expected the matching ZeroMQ socket "
                 "and the same security; connecting again",
                 self->key, peer->endpoint);
}

bool peers_update(peers *self)
{
    const uint64_t now = monotonic_ns();
    while (read_event(self))
        continue;

    unsigned abandoned = 0;
    for (dialled *peer; now >= self->verdict_ns && (peer = first_lost(self));) {
        note_abandoned(self, peer);
        abandoned |= 1U << (unsigned)(peer - self->endpoints);
        start_afresh(peer, peer->endpoint);
    }
    atomic_fetch_or(&self->abandoned, abandoned);
    return abandoned != 0;
}

/* ZeroMQ still lists each dead session by its address in memory, which a new one could be given. So
 * all are struck off before any is made. */
void peers_redial(peers *self)
{
    if (atomic_load_explicit(&self->abandoned, memory_order_relaxed) == 0)
        return;
    const unsigned abandoned = atomic_exchange(&self->abandoned, 0);
    for (unsigned index = 0; index < self->count; index++)
        if (abandoned >> index & 1U)
            zmq_disconnect(self->socket, self->endpoints[index].endpoint);
    for (unsigned index = 0; index < self->count; index++)
        if (abandoned >> index & 1U)
            zmq_connect(self->socket, self->endpoints[index].endpoint);
}
