#include "intake.h"

#include "conditioning.h"
#include "daemon.h"
#include "pdu_input.h"

#include <string.h>

bool intake_init(intake *self, void *socket, const daemon_config *config,
                 const daemon_calibration *calibration)
{
    self->socket = socket;
    self->config = config;
    self->calibration = calibration;

    /* The newest block and its challenger; and the analog thread's queue and the batch in hand. */
    const unsigned kept = 2 + (config->source == SOURCE_TRACKED ? 2 * ANALOG_QUEUE : 0);
    return config->input_format != INPUT_GR_STREAM ||
           stream_input_init(&self->streams, config, kept);
}

void intake_free(intake *self)
{
    stream_input_free(&self->streams);
}

/* ZeroMQ delivers all the frames of a message or none, so this never waits. */
static bool discard_further_frames(zmq_msg_t *first, void *socket)
{
    if (!zmq_msg_more(first))
        return false;
    zmq_msg_t further;
    zmq_msg_init(&further);
    while (zmq_msg_recv(&further, socket, ZMQ_DONTWAIT) >= 0 && zmq_msg_more(&further))
        continue;
    zmq_msg_close(&further);
    return true;
}

static bool is_wanted(zmq_msg_t *key, const char *wanted)
{
    const size_t length = strlen(wanted);
    return length == 0 ||
           (zmq_msg_size(key) == length && memcmp(zmq_msg_data(key), wanted, length) == 0);
}

/* `key` comes empty, and stays so unless the first frame turns out to be one. */
static refusal admit_gnuradio(intake *self, inbound *message, zmq_msg_t *key)
{
    if (zmq_msg_more(&message->frame)) {
        zmq_msg_move(key, &message->frame);
        zmq_msg_recv(&message->frame, self->socket, ZMQ_DONTWAIT);
        message->frame_size = zmq_msg_size(&message->frame);
        /* Behind a key, a message of our own would otherwise pass for samples. */
        inbound_read_header(message);
    }
    if (discard_further_frames(&message->frame, self->socket) || message->has_header)
        return REFUSAL_FRAMES;
    if (!is_wanted(key, self->config->input_key))
        return REFUSAL_KEY;
    if (self->config->input_format == INPUT_GR_PDU)
        return pdu_admit(message, &self->next_pdu_block, self->config);
    return stream_input_push(&self->streams, message, key) ? REFUSAL_NONE : REFUSAL_STREAM;
}

static bool receive_frame(intake *self, inbound *message, refusal *reason)
{
    zmq_msg_init(&message->frame);
    if (zmq_msg_recv(&message->frame, self->socket, ZMQ_DONTWAIT) < 0)
        return false;
    message->holds_frame = true;
    message->frame_size = zmq_msg_size(&message->frame);

    const hbf_fault fault = inbound_read_header(message);
    if (message->has_header || self->config->input_format == INPUT_HBF) {
        *reason = discard_further_frames(&message->frame, self->socket)
                      ? REFUSAL_FRAMES
                      : inbound_admit_native(message, fault, self->config);
        return true;
    }
    zmq_msg_t key;
    zmq_msg_init(&key);
    *reason = admit_gnuradio(self, message, &key);
    zmq_msg_close(&key);
    return true;
}

bool intake_receive(intake *self, inbound *message, refusal *reason)
{
    if (!stream_input_next(&self->streams, message, reason) &&
        !receive_frame(self, message, reason))
        return false;

    /* A block that cannot be served must be known now, before it displaces one that can. */
    if (inbound_is_accepted(message) && message->header.kind != HBF_KIND_COV &&
        !has_finite_entry(message, self->calibration))
        *reason = REFUSAL_NOT_FINITE;
    return true;
}
