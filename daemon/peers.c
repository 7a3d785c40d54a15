#include "peers.h"

#include "clock.h"
#include "log.h"
#include "socket_calls.h"

#include <inttypes.h>
#include <string.h>
#include <zmq.h>

/* ZeroMQ announces a retry at once, so this only has to outlast a delay of its I/O thread. */
enum { RETRY_PATIENCE_MS = 200 };

/* ZeroMQ reports a failed attempt only when it plans another, so with keys its retries are put off
 * for days, and not turned off. */
enum { PUT_OFF_MS = 1000000000 };

enum {
    FAILED_HANDSHAKES = ZMQ_EVENT_HANDSHAKE_FAILED_AUTH | ZMQ_EVENT_HANDSHAKE_FAILED_PROTOCOL |
                        ZMQ_EVENT_HANDSHAKE_FAILED_NO_DETAIL,
    EVENTS = ZMQ_EVENT_CONNECTED | ZMQ_EVENT_ACCEPTED | ZMQ_EVENT_HANDSHAKE_SUCCEEDED |
             ZMQ_EVENT_DISCONNECTED | ZMQ_EVENT_CONNECT_RETRIED | FAILED_HANDSHAKES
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
    return self->monitor && set_option(self->monitor, ZMQ_RCVHWM, 0) &&
           zmq_socket_monitor(socket, address, EVENTS) == 0 &&
           zmq_connect(self->monitor, address) == 0;
}

bool peers_expect_keys(peers *self)
{
    self->expects_keys = true;
    return set_option(self->socket, ZMQ_RECONNECT_IVL, PUT_OFF_MS);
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
    if (peer && self->expects_keys) {
        self->put_off |= 1U << (unsigned)(peer - self->endpoints);
        self->verdict_ns = monotonic_ns() + RETRY_PATIENCE_MS * NS_PER_MS;
    }
}

/* A key that is not listed has been logged by the check itself. */
static void note_denial(peers *self, uint16_t event, const char *address)
{
    self->denied++;
    if (event != ZMQ_EVENT_HANDSHAKE_FAILED_AUTH && log_is_due(&self->next_denial_ns))
        log_line(LEVEL_WARNING,
                 "sockets.%s: denied a peer of %s: expected a CURVE handshake for this daemon's "
                 "public key [%" PRIu64 " so far]",
                 self->key, address, self->denied);
}

static void note_disconnect(peers *self, const char *address)
{
    dialled *peer = find(self, address);
    self->disconnects++;
    if (peer) {
        peer->lost_turn = self->disconnects;
        self->verdict_ns = monotonic_ns() + RETRY_PATIENCE_MS * NS_PER_MS;
    }
    if (!self->logs_disconnects || !log_is_due(&self->next_notice_ns))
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
    else if ((event & FAILED_HANDSHAKES) && self->expects_keys)
        note_denial(self, event, address);
    return true;
}

static void note_abandoned(peers *self, const dialled *peer)
{
    self->oversized += peer->has_shaken_hands;
    if (!log_is_due(&self->next_warning_ns))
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
    for (unsigned index = 0; now >= self->verdict_ns && index < self->count; index++) {
        if (self->put_off >> index & 1U) {
            abandoned |= 1U << index;
            start_afresh(&self->endpoints[index], self->endpoints[index].endpoint);
        }
    }
    self->put_off &= ~abandoned;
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
