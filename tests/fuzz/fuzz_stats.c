/* The frames of a request, envelope and all, through a real socket inside this process. */
#include "fuzz.h"
#include "stats.h"
#include "stats_answer.h"

#include <string.h>

static void *server, *client;
static daemon_state unread;

/* Collecting reads nothing of the request, and needs a whole daemon. */
json_t *stats_collect(daemon_state *state)
{
    (void)state;
    return json_pack("{si}", "blocks_in", 0);
}

char *beam_snapshot_describe(beam_snapshot *self, const daemon_config *config)
{
    (void)self;
    (void)config;
    return strdup("{\"codes\": []}");
}

static const char *key_answering(fuzz_input frame)
{
    if (frame.size == 5 && memcmp(frame.data, "stats", 5) == 0)
        return "blocks_in";
    return frame.size == 5 && memcmp(frame.data, "beams", 5) == 0 ? "codes" : "error";
}

static void open_sockets(void)
{
    void *context = zmq_ctx_new();
    server = zmq_socket(context, ZMQ_REP);
    client = zmq_socket(context, ZMQ_DEALER);
    assert(zmq_bind(server, "inproc://stats") == 0 && zmq_connect(client, "inproc://stats") == 0);
}

/* Returns the key that the reply must have, or NULL if no empty frame ends an envelope. */
static const char *send_request(fuzz_input input)
{
    const char *key = NULL;
    bool in_body = false;
    for (fuzz_input frame; take_frame(&input, &frame); in_body |= frame.size == 0) {
        assert(zmq_send(client, frame.data, frame.size, input.size > 0 ? ZMQ_SNDMORE : 0) >= 0);
        if (in_body)
            key = key ? "error" : key_answering(frame);
    }
    return key;
}

static json_t *receive_reply(void)
{
    zmq_msg_t frame;
    zmq_msg_init(&frame);
    while (zmq_msg_recv(&frame, client, ZMQ_DONTWAIT) >= 0 && zmq_msg_more(&frame))
        continue;
    json_t *reply = json_loadb(zmq_msg_data(&frame), zmq_msg_size(&frame), 0, NULL);
    zmq_msg_close(&frame);
    return reply;
}

static void ask(fuzz_input request)
{
    const char *key = send_request(request);
    stats_answer(&unread, server);
    json_t *reply = receive_reply();
    assert(key ? json_object_get(reply, key) != NULL : !reply);
    json_decref(reply);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const uint8_t PROPER[] = "<>stats";
    if (!server)
        open_sockets();
    ask((fuzz_input){data, size});
    ask((fuzz_input){PROPER, sizeof PROPER - 1}); /* no request may spoil the next */
    return 0;
}
