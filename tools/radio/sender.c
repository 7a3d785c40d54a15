#include "radio/sender.h"

#include "common/endpoint.h"
#include "common/peer_keys.h"
#include "common/peer_socket.h"
#include "common/print.h"
#include "common/waiting.h"

#include <errno.h>
#include <linux/sockios.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/param.h>
#include <sys/select.h>
#include <time.h>
#include <zmq.h>

enum { QUEUE_MESSAGES = 64, SEND_SLICE_MS = 100, NOTICE_UNSUBSCRIBE = 0, NOTICE_SUBSCRIBE = 1 };

typedef struct message_start {
    size_t size;
    unsigned char bytes[HBF_HEADER_SIZE]; /* a longer subscription is judged by this much */
} message_start;

struct sender {
    peer_socket peer;
    const char *endpoint;
    double timeout_s;
    message_start expected[MAX_EXPECTED];
    unsigned expected_count;
    int subscriptions;  /* to what is expected, less those of recorders */
    bool has_others;    /* a subscription came that selects none of it */
    fd_set connections; /* the descriptors on which subscriptions came */
    atomic_uint queued; /* frames that ZeroMQ still holds */
};

sender *sender_open(const char *endpoint, double timeout_s)
{
    sender *self = allocate(1, sizeof *self);
    if (!self)
        return NULL;
    self->endpoint = endpoint;
    self->timeout_s = timeout_s;
    peer_socket *peer = &self->peer;
    if (peer_socket_open(peer, ZMQ_XPUB) && peer_socket_set(peer, ZMQ_XPUB_NODROP, 1) &&
        peer_socket_set(peer, ZMQ_XPUB_VERBOSER, 1) && peer_socket_set(peer, ZMQ_IMMEDIATE, 1) &&
        peer_socket_set(peer, ZMQ_SNDHWM, QUEUE_MESSAGES) &&
        peer_socket_set(peer, ZMQ_SNDTIMEO, SEND_SLICE_MS) &&
        endpoint_attach(peer->socket, endpoint, true))
        return self;
    sender_close(self);
    return NULL;
}

void sender_close(sender *self)
{
    if (self)
        peer_socket_close(&self->peer);
    free(self);
}

void sender_expect(sender *self, const void *start, size_t size)
{
    if (self->expected_count == MAX_EXPECTED)
        return;
    message_start *next = &self->expected[self->expected_count++];
    next->size = size;
    memcpy(next->bytes, start, MIN(size, sizeof next->bytes));
}

static bool selects_expected(const sender *self, const unsigned char *prefix, size_t size)
{
    for (unsigned index = 0; index < self->expected_count; index++) {
        const message_start *start = &self->expected[index];
        if (size <= start->size &&
            memcmp(prefix, start->bytes, MIN(size, sizeof start->bytes)) == 0)
            return true;
    }
    return self->expected_count == 0;
}

static void read_notices(sender *self)
{
    zmq_msg_t notice;
    zmq_msg_init(&notice);
    while (zmq_msg_recv(&notice, self->peer.socket, ZMQ_DONTWAIT) > 0) {
        const unsigned char *what = zmq_msg_data(&notice);
        const int change = (*what == NOTICE_SUBSCRIBE) - (*what == NOTICE_UNSUBSCRIBE);
        const unsigned char *prefix = what + 1;
        const size_t size = zmq_msg_size(&notice) - 1;
        if (size == strlen(RECORDER_MARK) && memcmp(prefix, RECORDER_MARK, size) == 0)
            self->subscriptions -= change;
        else if (selects_expected(self, prefix, size))
            self->subscriptions += change;
        else
            self->has_others = true;
        const int descriptor = zmq_msg_get(&notice, ZMQ_SRCFD);
        if (descriptor >= 0 && descriptor < FD_SETSIZE)
            FD_SET(descriptor, &self->connections);
    }
    zmq_msg_close(&notice);
}

bool sender_await_subscriber(sender *self)
{
    const uint64_t deadline_ns = deadline_after(self->timeout_s);
    for (read_notices(self); self->subscriptions <= 0; read_notices(self))
        if (!peer_socket_wait(&self->peer, deadline_ns))
            return !interrupted() &&
                   FAIL("no daemon subscribed to %s in %g s; is hbfd running, with this endpoint "
                        "as its sockets.csi? %s",
                        self->endpoint, self->timeout_s,
                        self->has_others ? "Others subscribed, but not to this cell or key."
                                         : peer_keys_hint());
    return true;
}

/* ZeroMQ calls this, from any thread. */
static void release_frame(void *frame, void *owner)
{
    free(frame);
    ((sender *)owner)->queued--;
}

static bool stalled(const sender *self)
{
    return FAIL("the daemon on %s has stopped taking messages; gave up after %g s", self->endpoint,
                self->timeout_s);
}

static bool send_message(sender *self, zmq_msg_t *message, bool more)
{
    const uint64_t deadline_ns = deadline_after(self->timeout_s);
    while (sender_await_subscriber(self)) {
        if (zmq_msg_send(message, self->peer.socket, more ? ZMQ_SNDMORE : 0) >= 0)
            return true;
        if (zmq_errno() != EAGAIN && zmq_errno() != EINTR)
            return FAIL("cannot send to %s: %s", self->endpoint, zmq_strerror(zmq_errno()));
        if (interrupted())
            return false;
        if (now_ns() >= deadline_ns)
            return stalled(self);
    }
    return false;
}

/* It takes the frame over, and frees it. */
static bool send_allocated(sender *self, void *frame, size_t size, bool more)
{
    zmq_msg_t message;
    if (zmq_msg_init_data(&message, frame, size, release_frame, self) != 0) {
        free(frame);
        return FAIL("out of memory");
    }
    self->queued++;
    const bool sent = send_message(self, &message, more);
    zmq_msg_close(&message);
    return sent;
}

bool sender_send(sender *self, const hbf_header *header, const void *payload)
{
    const size_t payload_size = hbf_payload_size(header);
    unsigned char *frame = allocate(1, HBF_HEADER_SIZE + payload_size);
    if (!frame)
        return false;
    const size_t size = hbf_header_encode(header, frame);
    memcpy(frame + HBF_HEADER_SIZE, payload, payload_size);
    return send_allocated(self, frame, size, false);
}

bool sender_send_frame(sender *self, const void *data, size_t size, bool more)
{
    void *frame = allocate(1, size + 1); /* a frame may be empty */
    return frame && send_allocated(self, memcpy(frame, data, size), size, more);
}

static bool all_taken(const sender *self)
{
    if (self->queued > 0)
        return false;
    for (int descriptor = 0, unread; descriptor < FD_SETSIZE; descriptor++)
        if (FD_ISSET(descriptor, &self->connections) && ioctl(descriptor, SIOCOUTQ, &unread) == 0 &&
            unread > 0)
            return false;
    return true;
}

/* ZMQ_LINGER is not enough: a subscriber whose queue is full when an ipc connection closes throws
 * away what the kernel still holds for it. ZeroMQ releases a frame just before it writes the
 * frame's end, so one look is not enough either. */
bool sender_flush(sender *self)
{
    const uint64_t deadline_ns = deadline_after(self->timeout_s);
    for (unsigned clear_looks = 0; clear_looks < 3;) {
        nanosleep(&(struct timespec){.tv_nsec = 2 * NS_PER_MS}, NULL);
        read_notices(self);
        clear_looks = all_taken(self) ? clear_looks + 1 : 0;
        if (clear_looks == 0 && now_ns() >= deadline_ns)
            return stalled(self);
    }
    return peer_socket_set(&self->peer, ZMQ_LINGER, SEND_SLICE_MS);
}
