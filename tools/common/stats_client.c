#include "common/stats_client.h"

#include "common/endpoint.h"
#include "common/peer_keys.h"
#include "common/print.h"
#include "common/waiting.h"

#include <endpoint_syntax.h>
#include <string.h>

/* The largest array's calibrated beams take under 2 MB. */
static const int64_t MAX_ANSWER_BYTES = 16 << 20;

static const struct {
    const char *text, *proof; /* a key that only the right answer has */
} QUESTIONS[] = {[ASK_STATS] = {"stats", "blocks_in"}, [ASK_BEAMS] = {"beams", "codes"}};

static bool attach(const stats_client *self)
{
    const peer_socket *peer = &self->peer;
    zmq_setsockopt(peer->socket, ZMQ_MAXMSGSIZE, &MAX_ANSWER_BYTES, sizeof MAX_ANSWER_BYTES);
    return peer_socket_set(peer, ZMQ_REQ_RELAXED, 1) &&
           peer_socket_set(peer, ZMQ_REQ_CORRELATE, 1) &&
           (!self->daemon_key || peer_keys_expect(peer->socket, self->daemon_key)) &&
           endpoint_attach(peer->socket, self->endpoint, false);
}

bool stats_client_open(stats_client *self)
{
    return peer_socket_open(&self->peer, ZMQ_REQ) && attach(self);
}

void stats_client_close(stats_client *self)
{
    peer_socket_close(&self->peer);
}

/* ZeroMQ never connects again after a refused handshake, so silence is met with a new socket. A
 * bound one stays, since its address would not be free at once. */
void stats_client_begin(stats_client *self, stats_question question)
{
    if (self->spoiled && !endpoint_binds(self->endpoint, false) &&
        peer_socket_renew(&self->peer, ZMQ_REQ))
        attach(self);
    self->question = question;
    self->deadline_ns = deadline_after(self->timeout_s);
    self->sent = self->spoiled = false;
}

zmq_pollitem_t stats_client_item(const stats_client *self)
{
    return (zmq_pollitem_t){
        .socket = self->peer.socket, .fd = -1, .events = self->sent ? ZMQ_POLLIN : ZMQ_POLLOUT};
}

static bool receive(stats_client *self, json_t **answer)
{
    zmq_msg_t reply;
    zmq_msg_init(&reply);
    const bool received = zmq_msg_recv(&reply, self->peer.socket, ZMQ_DONTWAIT) >= 0;
    if (received)
        *answer = json_loadb(zmq_msg_data(&reply), zmq_msg_size(&reply), 0, NULL);
    while (zmq_msg_more(&reply) && zmq_msg_recv(&reply, self->peer.socket, ZMQ_DONTWAIT) >= 0)
        continue;
    zmq_msg_close(&reply);
    if (received && !json_object_get(*answer, QUESTIONS[self->question].proof)) {
        snprintf(self->problem, sizeof self->problem, "the answer from %s is not hbfd's %s",
                 self->endpoint, QUESTIONS[self->question].text);
        json_decref(*answer);
        *answer = NULL;
    }
    return received;
}

bool stats_client_advance(stats_client *self, json_t **answer)
{
    const char *text = QUESTIONS[self->question].text;
    *answer = NULL;
    self->sent = self->sent || zmq_send(self->peer.socket, text, strlen(text), ZMQ_DONTWAIT) >= 0;
    if (self->sent && receive(self, answer))
        return true;
    if (now_ns() < self->deadline_ns)
        return false;
    snprintf(self->problem, sizeof self->problem, "no answer from %s in %g s; is hbfd running? %s",
             self->endpoint, self->timeout_s, peer_keys_hint());
    self->spoiled = true;
    return true;
}

json_t *stats_client_ask(stats_client *self, bool yields)
{
    json_t *stats;
    stats_client_begin(self, ASK_STATS);
    while (!stats_client_advance(self, &stats) && !(yields && interrupted())) {
        zmq_pollitem_t item = stats_client_item(self);
        zmq_poll(&item, 1, wait_slice_ms(self->deadline_ns));
    }
    return stats;
}

json_t *stats_request(const char *endpoint, double timeout_s)
{
    stats_client client = {.endpoint = endpoint, .timeout_s = timeout_s};
    json_t *stats = NULL;
    if (stats_client_open(&client) && !(stats = stats_client_ask(&client, false)))
        print_error("%s", client.problem);
    stats_client_close(&client);
    return stats;
}
