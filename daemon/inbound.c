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

/* A small frame lies wherever it fell in ZeroMQ's receive buffer. A payload or a record's value
 * then slides back a few bytes, over its own header, which has been read by now. */
static const hbf_complex *align_in_place(inbound *message, const void *start, size_t size)
{
    unsigned char *frame = zmq_msg_data(&message->frame);
    unsigned char *aligned =
        frame + ((const unsigned char *)start - frame) - (uintptr_t)start % alignof(hbf_complex);
    if (aligned != start)
        memmove(aligned, start, size);
    return (const hbf_complex *)aligned;
}

/* On a healthy block this reads one entry. */
static bool has_finite_entry(const float *parts, size_t count)
{
    for (size_t index = 0; index < count; index += 2)
        if (isfinite(parts[index]) && isfinite(parts[index + 1]))
            return true;
    return false;
}

static bool read_records(inbound *message, const daemon_config *config, hbf_block *block)
{
    const hbf_header *header = &message->header;
    const void *frame = zmq_msg_data(&message->frame);
    if (!user_terms_read(&message->terms, frame, message->frame_size, header, config))
        return false;
    user_terms_lend(&message->terms, block);

    uint32_t length;
    const void *errors =
        hbf_extension_find(frame, message->frame_size, HBF_RECORD_ERROR_COVARIANCE, &length);
    const size_t row = header->kind == HBF_KIND_ECSI ? config->chains : config->antennas;
    if (!errors)
        return true;
    block->error_covariance = align_in_place(message, errors, length);
    return length == header->users * row * row * sizeof(hbf_complex);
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

    const unsigned char *frame = zmq_msg_data(&message->frame);
    hbf_block block = HBF_BLOCK(.input = INPUTS[header->kind], .subbands = header->subbands,
                                .users = header->users,
                                .noise = header->noise > 0 ? header->noise : config->noise);
    if (header->kind != HBF_KIND_COV && !read_records(message, config, &block))
        return REFUSAL_RECORD;
    block.values = align_in_place(message, frame + HBF_HEADER_SIZE, header->size);

    /* A block that cannot be served must be known now, before it displaces one that can. */
    if (header->kind != HBF_KIND_COV &&
        !has_finite_entry((const float *)block.values, header->size / sizeof(float)))
        return REFUSAL_NOT_FINITE;
    message->block = block;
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
    user_terms_lend(&target->terms, &target->block);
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
