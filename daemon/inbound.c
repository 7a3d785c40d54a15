#include "inbound.h"

#include <math.h>
#include <stdalign.h>
#include <string.h>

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

static refusal check_fit(const hbf_header *header, const daemon_config *config)
{
    const bool is_covariance = header->kind == HBF_KIND_COV;
    if (header->kind == HBF_KIND_RF || header->kind == HBF_KIND_BB)
        return REFUSAL_DIRECTION;
    if (is_covariance && config->source != SOURCE_COVARIANCE)
        return REFUSAL_SOURCE;
    if (header->kind == HBF_KIND_ECSI ? header->chains != config->chains
                                      : header->antennas != config->antennas)
        return REFUSAL_ARRAY;
    if (header->users > config->max_users ||
        (!is_covariance && header->subbands > config->max_subbands))
        return REFUSAL_LIMIT;
    return REFUSAL_NONE;
}

/* A small frame lies wherever it fell in ZeroMQ's receive buffer. Its payload then slides back a
 * few bytes, over the header, which has been read by now. */
static const float *aligned_payload(inbound *message)
{
    unsigned char *payload = (unsigned char *)zmq_msg_data(&message->frame) + HBF_HEADER_SIZE;
    const size_t excess = (uintptr_t)payload % alignof(hbf_complex);
    if (excess > 0)
        memmove(payload - excess, payload, message->header.size);
    return (const float *)(payload - excess);
}

/* On a healthy block this reads one entry. */
static bool has_finite_entry(const float *parts, size_t count)
{
    for (size_t index = 0; index < count; index += 2)
        if (isfinite(parts[index]) && isfinite(parts[index + 1]))
            return true;
    return false;
}

static refusal admit(inbound *message, const daemon_config *config)
{
    static const hbf_input INPUTS[] = {[HBF_KIND_CSI] = HBF_INPUT_CSI,
                                       [HBF_KIND_ECSI] = HBF_INPUT_EFFECTIVE,
                                       [HBF_KIND_COV] = HBF_INPUT_COVARIANCE};
    const hbf_header *header = &message->header;
    const refusal reason = check_fit(header, config);
    if (reason != REFUSAL_NONE)
        return reason;

    /* A block that cannot be served must be known now, before it displaces one that can. */
    const float *parts = aligned_payload(message);
    if (header->kind != HBF_KIND_COV && !has_finite_entry(parts, header->size / sizeof *parts))
        return REFUSAL_NOT_FINITE;

    message->block = HBF_BLOCK(.input = INPUTS[header->kind], .subbands = header->subbands,
                               .users = header->users, .values = (const hbf_complex *)parts,
                               .noise = header->noise > 0 ? header->noise : config->noise);
    return REFUSAL_NONE;
}

bool inbound_receive(inbound *message, void *socket, const daemon_config *config, refusal *reason)
{
    zmq_msg_init(&message->frame);
    if (zmq_msg_recv(&message->frame, socket, ZMQ_DONTWAIT) < 0)
        return false;

    message->holds_frame = true;
    message->frame_size = zmq_msg_size(&message->frame);
    const hbf_fault fault =
        hbf_message_decode(zmq_msg_data(&message->frame), message->frame_size, &message->header);
    message->has_header = message->frame_size >= HBF_HEADER_SIZE && fault != HBF_FAULT_MAGIC &&
                          fault != HBF_FAULT_VERSION && fault != HBF_FAULT_KIND;

    if (discard_further_frames(&message->frame, socket))
        *reason = REFUSAL_FRAMES;
    else if (message->has_header && message->header.cell != config->cell)
        *reason = REFUSAL_CELL;
    else if (fault != HBF_FAULT_NONE)
        *reason = refusal_of_fault(fault);
    else
        *reason = admit(message, config);
    return true;
}

bool inbound_is_block(const inbound *message, const daemon_config *config)
{
    const hbf_header *header = &message->header;
    return message->has_header && header->cell == config->cell &&
           (header->kind == HBF_KIND_CSI || header->kind == HBF_KIND_ECSI);
}

void inbound_move(inbound *target, inbound *source)
{
    *target = *source;
    zmq_msg_init(&target->frame);
    zmq_msg_move(&target->frame, &source->frame);
    inbound_release(source);
}

void inbound_release(inbound *message)
{
    if (message->holds_frame)
        zmq_msg_close(&message->frame);
    message->holds_frame = false;
    message->block.values = NULL;
}
