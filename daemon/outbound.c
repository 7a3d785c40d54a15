#include "outbound.h"

#include <hbf/calibration.h>
#include <string.h>

bool outbound_init(outbound *self, const daemon_config *config, const hbf_array *array)
{
    const output_config *output = &config->output;
    *self = (outbound){.config = config, .calibrated = hbf_array_is_calibrated(array)};
    if (output->weights != WEIGHTS_FLOAT32) {
        const unsigned format =
            output->weights == WEIGHTS_BFP ? HBF_FORMAT_BFP + output->bfp_bits : HBF_FORMAT_INT16;
        const hbf_header largest = {.kind = HBF_KIND_BB,
                                    .format = (uint16_t)format,
                                    .subbands = (uint16_t)config->max_subbands,
                                    .users = (uint16_t)config->max_users,
                                    .chains = (uint16_t)config->chains};
        self->rounding = quantiser_create(&largest, output->full_scale);
        if (!self->rounding)
            return false;
    }
    if (output->format == OUTPUT_HBF)
        return true;
    self->gnuradio = gr_outbound_create(config);
    return self->gnuradio != NULL;
}

void outbound_free(outbound *self)
{
    quantiser_destroy(self->rounding);
    gr_outbound_destroy(self->gnuradio);
}

bool outbound_has_setting_frames(const outbound *self)
{
    return !self->gnuradio || self->config->output.content == CONTENT_SEPARATE;
}

static uint8_t *payload_of(zmq_msg_t *frame)
{
    return (uint8_t *)zmq_msg_data(frame) + HBF_HEADER_SIZE;
}

/* A record with no value is not sent. */
static size_t record_size(size_t length)
{
    return length > 0 ? HBF_EXTENSION_HEADER_SIZE + length : 0;
}

static uint8_t *put_record(uint8_t *end, uint32_t type, const void *value, size_t length)
{
    return length > 0 ? end + hbf_extension_encode(end, type, value, (uint32_t)length) : end;
}

static bool open_frame(const hbf_header *header, size_t records_size, zmq_msg_t *frame)
{
    return zmq_msg_init_size(frame, HBF_HEADER_SIZE + hbf_payload_size(header) + records_size) == 0;
}

/* Returns where the records go. */
static uint8_t *put_header(const hbf_header *header, zmq_msg_t *frame)
{
    uint8_t *start = zmq_msg_data(frame);
    return start + hbf_header_encode(header, start);
}

bool outbound_setting(const outbound *self, const beams *entry, zmq_msg_t *frame)
{
    const hbf_header header = {.kind = HBF_KIND_RF,
                               .cell = (uint16_t)self->config->cell,
                               .block = entry->first_block,
                               .epoch = entry->epoch,
                               .antennas = (uint16_t)self->config->antennas,
                               .chains = (uint16_t)self->config->chains,
                               .states = self->config->phase_states};
    if (self->gnuradio)
        return gr_outbound_setting(&header, entry->setting, frame);

    const size_t matrix_length =
        self->calibrated ? hbf_payload_entries(&header) * sizeof(hbf_complex) : 0;
    if (!open_frame(&header, record_size(matrix_length), frame))
        return false;
    memcpy(payload_of(frame), hbf_setting_codes(entry->setting), hbf_payload_size(&header));
    put_record(put_header(&header, frame), HBF_RECORD_MATRIX, hbf_setting_matrix(entry->setting),
               matrix_length);
    return true;
}

static hbf_header weights_header(const outbound *self, const hbf_header *block)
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

static size_t echoed_ids_length(const user_terms *terms, unsigned users)
{
    return terms->has_ids ? users * sizeof terms->ids[0] : 0;
}

/* The usual answer is sent from this very frame, with no copy. */
hbf_complex *outbound_open_weights(const outbound *self, const inbound *message, zmq_msg_t *frame)
{
    const hbf_header header = weights_header(self, &message->header);
    const size_t records_size = record_size(echoed_ids_length(&message->terms, header.users));
    return open_frame(&header, records_size, frame) ? (hbf_complex *)payload_of(frame) : NULL;
}

static void put_around_weights(const reply *answer, zmq_msg_t *frame)
{
    uint8_t *end =
        put_record(put_header(&answer->header, frame), HBF_RECORD_USER_IDS, answer->terms->ids,
                   echoed_ids_length(answer->terms, answer->header.users));
    put_record(end, HBF_RECORD_LEFT_OUT, answer->left_out.entries,
               answer->left_out.count * sizeof(uint32_t));
}

static bool copy_weights(const reply *answer, zmq_msg_t *frame)
{
    const hbf_header *header = &answer->header;
    const size_t records_size = record_size(echoed_ids_length(answer->terms, header->users)) +
                                record_size(answer->left_out.count * sizeof(uint32_t));
    if (!open_frame(header, records_size, frame))
        return false;
    memcpy(payload_of(frame), answer->payload, hbf_payload_size(header));
    put_around_weights(answer, frame);
    return true;
}

bool outbound_finish_weights(outbound *self, const inbound *message, const beams *used,
                             const outcome *result, zmq_msg_t *frame)
{
    reply answer = {.header = weights_header(self, &message->header),
                    .setting = used->setting,
                    .weights = (const hbf_complex *)payload_of(frame),
                    .payload = payload_of(frame),
                    .terms = &message->terms};
    answer.header.epoch = used->epoch;
    answer.header.flags = result->dropouts > 0 ? HBF_FLAG_DROPOUT : 0;
    for (unsigned user = 0; user < answer.header.users; user++)
        if (result->rates[user] == 0)
            answer.left_out.entries[answer.left_out.count++] = message->terms.ids[user];

    if (self->rounding) {
        quantiser_execute(self->rounding, used->setting, answer.weights, &answer.header);
        answer.weights = quantiser_weights(self->rounding);
        answer.payload = quantiser_payload(self->rounding);
    } else if (!self->gnuradio && answer.left_out.count == 0) {
        put_around_weights(&answer, frame);
        return true;
    }

    zmq_msg_t finished;
    const bool made = self->gnuradio ? gr_outbound_weights(self->gnuradio, &answer, &finished)
                                     : copy_weights(&answer, &finished);
    if (made)
        zmq_msg_move(frame, &finished);
    else
        zmq_msg_close(frame);
    return made;
}
