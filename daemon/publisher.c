#include "publisher.h"

#include "clock.h"

#include <string.h>

/* Bounds on the work that a storm of subscriptions can put before a block. */
enum { MAX_NOTICES = 256, MAX_GREETINGS = 8 };

enum { NOTICE_SUBSCRIBE = 1 };

void publisher_init(publisher *self, void *socket, const daemon_config *config,
                    const history *settings)
{
    *self = (publisher){.socket = socket, .config = config, .settings = settings};
}

/* An XPUB socket never waits: it drops what a subscriber has no room for. */
static void send_frame(const publisher *self, zmq_msg_t *frame)
{
    if (zmq_msg_send(frame, self->socket, ZMQ_DONTWAIT) < 0)
        zmq_msg_close(frame);
}

static void *open_frame(const hbf_header *header, zmq_msg_t *frame)
{
    if (zmq_msg_init_size(frame, HBF_HEADER_SIZE + hbf_payload_size(header)) != 0)
        return NULL;
    return (unsigned char *)zmq_msg_data(frame) + HBF_HEADER_SIZE;
}

static bool open_setting(const publisher *self, const beams *entry, zmq_msg_t *frame)
{
    const hbf_header header = {.kind = HBF_KIND_RF,
                               .cell = (uint16_t)self->config->cell,
                               .block = entry->first_block,
                               .epoch = entry->epoch,
                               .antennas = (uint16_t)self->config->antennas,
                               .chains = (uint16_t)self->config->chains,
                               .states = self->config->phase_states};
    void *codes = open_frame(&header, frame);
    if (!codes)
        return false;
    hbf_header_encode(&header, zmq_msg_data(frame));
    memcpy(codes, hbf_setting_codes(entry->setting), hbf_payload_size(&header));
    return true;
}

/* ZeroMQ can let a subscriber in during the very call that sends weights. ZMQ_XPUB_MANUAL would
 * stop that, but in libzmq 4.3.4 it keeps a freed pipe when a peer leaves early (libzmq pull
 * request 4137). So while weights flow, each new connection opens with the setting in force.
 * An idle daemon has no welcome, and its first RF proves to a client that it is subscribed. */
static void update_welcome(publisher *self)
{
    const beams *in_force = self->settings->live[0];
    const uint64_t epoch = self->welcoming ? in_force->epoch : 0;
    zmq_msg_t frame;
    if (epoch == self->welcome_epoch && (!epoch || in_force->first_block == self->welcome_block))
        return;
    if (!epoch || !open_setting(self, in_force, &frame))
        zmq_msg_init(&frame);
    zmq_setsockopt(self->socket, ZMQ_XPUB_WELCOME_MSG, zmq_msg_data(&frame), zmq_msg_size(&frame));
    zmq_msg_close(&frame);
    self->welcome_epoch = epoch;
    self->welcome_block = in_force->first_block;
}

void publisher_announce(publisher *self, beams *entry)
{
    update_welcome(self);
    zmq_msg_t frame;
    const bool opened = open_setting(self, entry, &frame);
    entry->audience = opened ? self->audience : self->audience - 1;
    if (opened)
        send_frame(self, &frame);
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

static hbf_header weights_header(const publisher *self, const hbf_header *block)
{
    return (hbf_header){.kind = HBF_KIND_BB,
                        .cell = block->cell,
                        .block = block->block,
                        .time_ns = block->time_ns,
                        .subbands = block->subbands,
                        .users = block->users,
                        .antennas = (uint16_t)self->config->antennas,
                        .chains = (uint16_t)self->config->chains};
}

hbf_complex *publisher_open_weights(const publisher *self, const inbound *message, zmq_msg_t *frame)
{
    const hbf_header header = weights_header(self, &message->header);
    return open_frame(&header, frame);
}

void publisher_send_weights(publisher *self, const inbound *message, beams *used,
                            const outcome *result, zmq_msg_t *frame)
{
    hbf_header header = weights_header(self, &message->header);
    header.epoch = used->epoch;
    header.flags = result->dropouts > 0 ? HBF_FLAG_DROPOUT : 0;
    hbf_header_encode(&header, zmq_msg_data(frame));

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

int publisher_tend(publisher *self)
{
    const uint64_t now = monotonic_ns();
    if (now >= self->repeat_ns) {
        self->repeat_ns = now + NS_PER_S;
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
    return quiet ? (int)((self->repeat_ns - now) / NS_PER_MS) + 1 : 0;
}
