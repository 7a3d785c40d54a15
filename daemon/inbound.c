#include "inbound.h"

#include <stdalign.h>
#include <string.h>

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
static void *align_in_place(inbound *message, const void *start, size_t size)
{
    unsigned char *frame = zmq_msg_data(&message->frame);
    unsigned char *aligned =
        frame + ((const unsigned char *)start - frame) - (uintptr_t)start % alignof(hbf_complex);
    if (aligned != start)
        memmove(aligned, start, size);
    return aligned;
}

static bool read_records(inbound *message, const void *frame, size_t frame_size,
                         const daemon_config *config)
{
    const hbf_header *header = &message->header;
    if (!user_terms_read(&message->terms, frame, frame_size, header, config))
        return false;
    user_terms_lend(&message->terms, &message->block);

    uint32_t length;
    const void *errors =
        hbf_extension_find(frame, frame_size, HBF_RECORD_ERROR_COVARIANCE, &length);
    const size_t row = header->kind == HBF_KIND_ECSI ? config->chains : config->antennas;
    if (!errors)
        return true;
    message->error_covariance = align_in_place(message, errors, length);
    message->block.error_covariance = message->error_covariance;
    return length == header->users * row * row * sizeof(hbf_complex);
}

/* `frame` is where any records are: NULL, with a size of 0, if there can be none. */
static refusal describe_block(inbound *message, const void *frame, size_t frame_size,
                              const daemon_config *config)
{
    static const hbf_input INPUTS[] = {[HBF_KIND_CSI] = HBF_INPUT_CSI,
                                       [HBF_KIND_ECSI] = HBF_INPUT_EFFECTIVE,
                                       [HBF_KIND_COV] = HBF_INPUT_COVARIANCE};
    const hbf_header *header = &message->header;
    const refusal reason = check_fit(header, config);
    if (reason != REFUSAL_NONE)
        return reason;
    message->block = HBF_BLOCK(.input = INPUTS[header->kind], .subbands = header->subbands,
                               .users = header->users,
                               .noise = header->noise > 0 ? header->noise : config->noise);
    if (header->kind != HBF_KIND_COV && !read_records(message, frame, frame_size, config))
        return REFUSAL_RECORD;
    return REFUSAL_NONE;
}

hbf_fault inbound_read_header(inbound *message)
{
    const hbf_fault fault =
        hbf_message_decode(zmq_msg_data(&message->frame), message->frame_size, &message->header);
    message->has_header = message->frame_size >= HBF_HEADER_SIZE && fault != HBF_FAULT_MAGIC &&
                          fault != HBF_FAULT_VERSION && fault != HBF_FAULT_KIND;
    return fault;
}

refusal inbound_admit_native(inbound *message, hbf_fault fault, const daemon_config *config)
{
    const hbf_header *header = &message->header;
    if (message->has_header && header->cell != config->cell)
        return REFUSAL_CELL;
    if (fault != HBF_FAULT_NONE)
        return refusal_of_fault(fault);

    const unsigned char *frame = zmq_msg_data(&message->frame);
    const refusal reason = describe_block(message, frame, message->frame_size, config);
    if (reason != REFUSAL_NONE)
        return reason;
    message->encoding = header->format == HBF_FORMAT_INT16 ? ENCODING_INT16 : ENCODING_FLOAT32;
    message->samples = align_in_place(message, frame + HBF_HEADER_SIZE, header->size);
    return REFUSAL_NONE;
}

void inbound_assume_header(inbound *message, uint64_t block, const daemon_config *config)
{
    message->header = (hbf_header){.kind = (hbf_kind)config->input_kind,
                                   .cell = (uint16_t)config->cell,
                                   .block = block,
                                   .subbands = (uint16_t)config->input_subbands,
                                   .users = (uint16_t)config->input_users,
                                   .antennas = (uint16_t)config->antennas,
                                   .chains = (uint16_t)config->chains};
    message->has_header = true;
}

refusal inbound_admit_samples(inbound *message, unsigned char *samples, sample_encoding encoding,
                              const daemon_config *config)
{
    const refusal reason = describe_block(message, NULL, 0, config);
    if (reason != REFUSAL_NONE)
        return reason;
    message->names_no_epoch = message->header.epoch == 0;
    message->encoding = encoding;
    message->samples = samples;
    return REFUSAL_NONE;
}

bool inbound_is_block(const inbound *message, const daemon_config *config)
{
    const hbf_header *header = &message->header;
    return message->has_header && header->cell == config->cell &&
           (header->kind == HBF_KIND_CSI || header->kind == HBF_KIND_ECSI);
}

static void move_frame(zmq_msg_t *target, zmq_msg_t *source)
{
    zmq_msg_init(target);
    zmq_msg_move(target, source);
}

void inbound_move(inbound *target, inbound *source)
{
    *target = *source;
    user_terms_lend(&target->terms, &target->block);
    if (source->holds_frame)
        move_frame(&target->frame, &source->frame);
    if (source->holds_widened)
        move_frame(&target->widened, &source->widened);
    source->buffer = NULL;
    inbound_release(source);
}

void inbound_release(inbound *message)
{
    if (message->holds_frame)
        zmq_msg_close(&message->frame);
    if (message->holds_widened)
        zmq_msg_close(&message->widened);
    if (message->buffer)
        block_buffer_release(message->buffer);
    message->holds_frame = message->holds_widened = false;
    message->buffer = NULL;
    message->samples = NULL;
}
