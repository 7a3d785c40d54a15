#include "radio/tap.h"

#include "common/endpoint.h"
#include "common/peer_keys.h"
#include "common/peer_socket.h"
#include "common/print.h"
#include "common/waiting.h"
#include "radio/sender.h"

#include <endpoint_syntax.h>
#include <stdlib.h>
#include <string.h>
#include <zmq.h>

/* An estimator may start as soon as the daemon has connected, so the tap tries far more often than
 * the daemon's ten times a second. */
enum { RECONNECT_MS = 2 };

enum { SIDE_ESTIMATORS, SIDE_DAEMON, SIDES };

struct tap {
    peer_socket sides[SIDES];
    unsigned turn; /* the side to read first */
    zmq_msg_t frame;
    uint64_t clock_offset_ns; /* a step of the wall clock must not reach a replay */
};

static bool attach_all(const peer_socket *peer, const char *list)
{
    char *copy = allocate(1, strlen(list) + 1);
    bool ok = copy != NULL;
    char *rest = ok ? memcpy(copy, list, strlen(list) + 1) : NULL;
    for (const char *endpoint; ok && (endpoint = strsep(&rest, ","));)
        ok = endpoint_is_valid(endpoint) ? endpoint_attach(peer->socket, endpoint, false)
                                         : FAIL("'%s' is not " ENDPOINT_FORMS, endpoint);
    free(copy);
    return ok;
}

static bool subscribe(const peer_socket *peer, const char *prefix)
{
    return zmq_setsockopt(peer->socket, ZMQ_SUBSCRIBE, prefix, strlen(prefix)) == 0 ||
           FAIL("cannot subscribe: %s", zmq_strerror(zmq_errno()));
}

static bool open_side(tap *self, unsigned side, const char *endpoints)
{
    peer_socket *peer = &self->sides[side];
    return peer_socket_open(peer, ZMQ_SUB) &&
           peer_socket_set(peer, ZMQ_RCVHWM, TAP_QUEUE_MESSAGES) &&
           peer_socket_set(peer, ZMQ_RECONNECT_IVL, RECONNECT_MS) && subscribe(peer, "") &&
           (side == SIDE_DAEMON || subscribe(peer, RECORDER_MARK)) &&
           (!endpoints || side == SIDE_DAEMON || peer_keys_stand_in_for_daemon(peer->socket)) &&
           (!endpoints || attach_all(peer, endpoints));
}

tap *tap_open(const char *estimators, const char *daemon)
{
    tap *self = allocate(1, sizeof *self);
    if (!self)
        return NULL;
    zmq_msg_init(&self->frame);
    self->clock_offset_ns = wall_clock_ns() - now_ns();
    if (open_side(self, SIDE_DAEMON, daemon) && open_side(self, SIDE_ESTIMATORS, estimators))
        return self;
    tap_close(self);
    return NULL;
}

void tap_close(tap *self)
{
    if (!self)
        return;
    zmq_msg_close(&self->frame);
    for (unsigned side = 0; side < SIDES; side++)
        peer_socket_close(&self->sides[side]);
    free(self);
}

/* The sides take turns, so that a flood on one does not starve the other. */
static bool take_waiting(tap *self, recorded_frame *frame)
{
    for (unsigned look = 0; look < SIDES; look++) {
        const unsigned side = self->turn;
        const bool came = zmq_msg_recv(&self->frame, self->sides[side].socket, ZMQ_DONTWAIT) >= 0;
        const bool more = zmq_msg_more(&self->frame);
        self->turn = came && more ? side : (side + 1) % SIDES;
        if (came) {
            *frame = (recorded_frame){.time_ns = now_ns() + self->clock_offset_ns,
                                      .data = zmq_msg_data(&self->frame),
                                      .size = zmq_msg_size(&self->frame),
                                      .from_estimator = side == SIDE_ESTIMATORS,
                                      .more = more};
            return true;
        }
    }
    return false;
}

bool tap_receive(tap *self, uint64_t deadline_ns, recorded_frame *frame)
{
    if (take_waiting(self, frame))
        return true;
    zmq_pollitem_t items[SIDES] = {{.socket = self->sides[0].socket, .events = ZMQ_POLLIN},
                                   {.socket = self->sides[1].socket, .events = ZMQ_POLLIN}};
    const long wait_ms = (long)((wait_slice_ns(deadline_ns) + NS_PER_MS - 1) / NS_PER_MS);
    return wait_ms > 0 && zmq_poll(items, SIDES, wait_ms) > 0 && take_waiting(self, frame);
}
