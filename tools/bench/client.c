#include "bench/client.h"

#include "common/print.h"
#include "common/waiting.h"

#include <hbf/message.h>
#include <poll.h>
#include <string.h>
#include <zmq.h>

enum { TIMEOUT_MS = 10000, PROBE_MS = 50 };

static const double COVARIANCE_PERIOD_S = 0.01;

static bool bind_socket(void *socket, const char *wanted, char bound[PRIVATE_NAME_BYTES])
{
    const int linger = 0;
    size_t size = PRIVATE_NAME_BYTES;
    return (socket && zmq_setsockopt(socket, ZMQ_LINGER, &linger, sizeof linger) == 0 &&
            zmq_bind(socket, wanted) == 0 &&
            zmq_getsockopt(socket, ZMQ_LAST_ENDPOINT, bound, &size) == 0) ||
           FAIL("cannot bind %s: %s", wanted, zmq_strerror(zmq_errno()));
}

bool client_open(client *self, void *context, const char *folder, const char *name)
{
    char in[PRIVATE_NAME_BYTES] = "tcp://127.0.0.1:*",
         out[PRIVATE_NAME_BYTES] = "tcp://127.0.0.1:*";
    if (folder) {
        snprintf(in, sizeof in, "ipc://%s/%s-in", folder, name);
        snprintf(out, sizeof out, "ipc://%s/%s-out", folder, name);
    }
    self->sender = zmq_socket(context, ZMQ_PUB);
    self->receiver = zmq_socket(context, ZMQ_SUB);
    return bind_socket(self->sender, in, self->in) && bind_socket(self->receiver, out, self->out) &&
           zmq_setsockopt(self->receiver, ZMQ_SUBSCRIBE, "", 0) == 0;
}

void client_close(client *self)
{
    zmq_close(self->sender);
    zmq_close(self->receiver);
}

static void send_block(client *self, hbf_kind kind, const hbf_block *block)
{
    const hbf_header header = {.kind = kind,
                               .block = self->sent,
                               .epoch = self->epoch,
                               .subbands = (uint16_t)self->subbands,
                               .users = (uint16_t)self->size.users,
                               .antennas = (uint16_t)self->size.antennas,
                               .chains = (uint16_t)self->size.chains};
    zmq_msg_t frame;
    if (zmq_msg_init_size(&frame, HBF_HEADER_SIZE + hbf_payload_size(&header)) != 0)
        return;
    hbf_header_encode(&header, zmq_msg_data(&frame));
    memcpy((char *)zmq_msg_data(&frame) + HBF_HEADER_SIZE, block->values,
           hbf_payload_size(&header));
    if (zmq_msg_send(&frame, self->sender, 0) < 0)
        zmq_msg_close(&frame);
}

/* True if something arrives before the next block is due. ZeroMQ's own waits are in milliseconds.
 */
static bool hears_first(client *self)
{
    struct pollfd signal = {.events = POLLIN};
    int events = 0;
    size_t size = sizeof(int);
    for (uint64_t now; (now = now_ns()) < self->next_block_ns && !interrupted();) {
        if (zmq_getsockopt(self->receiver, ZMQ_EVENTS, &events, &size) == 0 && events & ZMQ_POLLIN)
            return true;
        zmq_getsockopt(self->receiver, ZMQ_FD, &signal.fd, &size);
        ppoll(&signal, 1, &(struct timespec){.tv_nsec = (long)(self->next_block_ns - now)}, NULL);
    }
    return false;
}

static void send_what_is_due(client *self)
{
    if (self->steers && now_ns() >= self->next_covariance_ns) {
        const hbf_block covariance = pool_next(self->covariances);
        self->next_covariance_ns = deadline_after(COVARIANCE_PERIOD_S);
        send_block(self, HBF_KIND_COV, &covariance);
        self->covariances_sent++;
    }
    while (self->sent - self->answered < self->window && !hears_first(self)) {
        const hbf_block block = pool_next(self->blocks);
        /* A late block is not made up for by a burst, of which the daemon would skip all but one.
         */
        const uint64_t on_time_ns = self->next_block_ns + self->period_ns,
                       soonest_ns = now_ns() + self->period_ns / 2;
        self->next_block_ns = on_time_ns > soonest_ns ? on_time_ns : soonest_ns;
        self->sent++;
        send_block(self, HBF_KIND_ECSI, &block);
    }
}

/* False if no answer comes. */
static bool exchange(client *self)
{
    zmq_msg_t frame;
    zmq_msg_init(&frame);
    hbf_header header = {.kind = HBF_KIND_RF};
    const uint64_t deadline_ns = now_ns() + TIMEOUT_MS * NS_PER_MS; /* settings keep coming */
    while (header.kind == HBF_KIND_RF && now_ns() < deadline_ns) {
        send_what_is_due(self); /* again after a setting, which may have cut the last wait short */
        if (zmq_msg_recv(&frame, self->receiver, 0) < 0)
            break;
        hbf_message_decode(zmq_msg_data(&frame), zmq_msg_size(&frame), &header);
        self->settings += header.epoch > self->epoch;
        self->epoch = header.epoch > self->epoch ? header.epoch : self->epoch;
    }
    zmq_msg_close(&frame);
    self->answered = header.kind == HBF_KIND_RF ? self->sent : header.block;
    return header.kind != HBF_KIND_RF;
}

bool client_round_trip(void *self)
{
    return exchange(self) || FAIL("%s", interrupted() ? "interrupted" : "a block got no answer");
}

static void set_timeout(client *self, int milliseconds)
{
    zmq_setsockopt(self->receiver, ZMQ_RCVTIMEO, &milliseconds, sizeof milliseconds);
}

/* What is sent before both subscriptions have arrived is lost, so it probes until one is answered.
 */
bool client_await_answer(client *self, const private_daemon *daemon)
{
    self->subbands = self->window = 1;
    set_timeout(self, PROBE_MS);
    const uint64_t deadline_ns = now_ns() + TIMEOUT_MS * NS_PER_MS;
    while (!exchange(self))
        if (now_ns() >= deadline_ns || interrupted() || !private_daemon_is_running(daemon))
            return FAIL("no answer came through %s", self->out);
    set_timeout(self, TIMEOUT_MS);
    return client_round_trip(self);
}

bool client_settle(client *self)
{
    self->window = 1;
    self->period_ns = 0;
    while (self->answered < self->sent)
        if (!client_round_trip(self))
            return false;
    return true;
}

bool client_await_steering(client *self)
{
    const uint64_t spread = self->epoch, deadline_ns = now_ns() + TIMEOUT_MS * NS_PER_MS;
    const hbf_block covariance = pool_covariance(self->blocks);
    send_block(self, HBF_KIND_COV, &covariance);
    while (self->epoch == spread && now_ns() < deadline_ns)
        if (!client_round_trip(self))
            return false;
    return self->epoch != spread || FAIL("hbfd did not steer");
}
