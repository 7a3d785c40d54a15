#include "publisher.h"

#include "clock.h"

#include <string.h>

/* Bounds on the work that a storm of subscriptions can put before a block. */
enum { MAX_NOTICES = 256, MAX_GREETINGS = 8 };

/* A front end whose queue overflowed may have lost a setting, and cannot use weights until the
 * next repeat. ZeroMQ does not tell of the loss. */
enum { IDLE_REPEAT_MS = 1000, BUSY_REPEAT_MS = 250 };

enum { NOTICE_SUBSCRIBE = 1 };

void publisher_init(publisher *self, void *socket, const outbound *frames, const history *settings)
{
    *self = (publisher){.socket = socket, .frames = frames, .settings = settings};
}

/* An XPUB socket never waits: it drops what a subscriber has no room for, and a key with it. */
static void send_frame(const publisher *self, zmq_msg_t *frame)
{
    const output_config *output = &self->frames->config->output;
    const bool has_key = output->format == OUTPUT_GR_STREAM && *output->key;
    if ((has_key && zmq_send_const(self->socket, output->key, strlen(output->key),
                                   ZMQ_SNDMORE | ZMQ_DONTWAIT) < 0) ||
        zmq_msg_send(frame, self->socket, ZMQ_DONTWAIT) < 0)
        zmq_msg_close(frame);
}

/* ZeroMQ can let a subscriber in during the very call that sends weights. ZMQ_XPUB_MANUAL would
 * stop that, but in libzmq 4.3.4 it keeps a freed pipe when a peer leaves early (libzmq pull
 * request 4137). So while weights flow, each new connection opens with the setting in force.
 * An idle daemon has no welcome, and its first RF proves to a client that it is subscribed. */
static void update_welcome(publisher *self)
{
    const beams *in_force = self->settings->live[0];
    const uint64_t epoch =
        self->welcoming && outbound_has_setting_frames(self->frames) ? in_force->epoch : 0;
    zmq_msg_t frame;
    if (epoch == self->welcome_epoch && (!epoch || in_force->first_block == self->welcome_block))
        return;
    if (!epoch || !outbound_setting(self->frames, in_force, &frame))
        zmq_msg_init(&frame);
    zmq_setsockopt(self->socket, ZMQ_XPUB_WELCOME_MSG, zmq_msg_data(&frame), zmq_msg_size(&frame));
    zmq_msg_close(&frame);
    self->welcome_epoch = epoch;
    self->welcome_block = in_force->first_block;
}

void publisher_announce(publisher *self, beams *entry)
{
    update_welcome(self);
    entry->audience = self->audience;
    if (!outbound_has_setting_frames(self->frames))
        return;
    zmq_msg_t frame;
    if (outbound_setting(self->frames, entry, &frame))
        send_frame(self, &frame);
    else
        entry->audience--;
}

/* In order, so that the newest setting is the last that a front end hears of. */
static void announce_live(publisher *self)
{
    for (unsigned index = 0; index < self->settings->live_count; index++)
        publisher_announce(self, self->settings->live[index]);
}

/* Returns whether the socket had nothing at all to tell. */
static bool read_subscriptions(publisher *self)
{
    unsigned count = 0;
    for (unsigned char notice = 0; count < MAX_NOTICES; count++) {
        const int size = zmq_recv(self->socket, &notice, sizeof notice, ZMQ_DONTWAIT);
        if (size < 0)
            break;
        if (size > 0 && notice == NOTICE_SUBSCRIBE) {
            self->subscriptions++;
            self->audience++;
        }
    }
    return count == 0;
}

void publisher_send_weights(publisher *self, beams *used, zmq_msg_t *frame)
{
    self->welcoming = self->sent_weights = true;
    update_welcome(self);

    /* Any call on the socket can let a subscriber in, so the look for one comes last. */
    for (unsigned greeting = 0; greeting < MAX_GREETINGS; greeting++) {
        read_subscriptions(self);
        if (used->audience == self->audience)
            break;
        if (used != self->settings->live[0])
            publisher_announce(self, used);
        announce_live(self);
    }
    send_frame(self, frame);
}

static uint64_t repeat_due_ns(const publisher *self)
{
    return self->repeated_ns + (self->sent_weights ? BUSY_REPEAT_MS : IDLE_REPEAT_MS) * NS_PER_MS;
}

int publisher_tend(publisher *self)
{
    const uint64_t now = monotonic_ns();
    if (now >= repeat_due_ns(self)) {
        self->repeated_ns = now;
        self->audience++;
        self->welcoming = self->sent_weights;
        self->sent_weights = false;
    }
    update_welcome(self);
    const bool quiet = read_subscriptions(self);
    if (self->settings->live[0]->audience != self->audience) {
        announce_live(self);
        return 0;
    }
    return quiet ? (int)((repeat_due_ns(self) - now) / NS_PER_MS) + 1 : 0;
}
