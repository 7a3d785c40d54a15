#include "pdu_input.h"

#include <float.h>
#include <pmt_read.h>
#include <string.h>

/* A tiny frame lies within its zmq_msg_t, and would leave its samples behind when that moves. */
static bool settle_frame(inbound *message)
{
    zmq_msg_t roomy;
    if (message->frame_size >= sizeof roomy)
        return true;
    if (zmq_msg_init_size(&roomy, sizeof roomy) != 0)
        return false;
    memcpy(zmq_msg_data(&roomy), zmq_msg_data(&message->frame), message->frame_size);
    zmq_msg_move(&message->frame, &roomy);
    zmq_msg_close(&roomy);
    return true;
}

static bool read_u16(pmt_span value, unsigned least, uint16_t *field)
{
    uint64_t count;
    if (!pmt_read_count(value, &count) || count < least || count > UINT16_MAX)
        return false;
    *field = (uint16_t)count;
    return true;
}

static bool read_noise(pmt_span value, float *noise)
{
    double real;
    if (!pmt_read_real(value, &real) || !(real == 0 || (real >= FLT_MIN && real <= FLT_MAX)))
        return false;
    *noise = (float)real;
    return true;
}

static bool read_kind(pmt_span value, hbf_kind *kind)
{
    for (hbf_kind candidate = HBF_KIND_CSI; candidate <= HBF_KIND_BB; candidate++) {
        if (pmt_is_symbol(value, hbf_kind_name(candidate))) {
            *kind = candidate;
            return true;
        }
    }
    return false;
}

/* The keys are the header's fields. Any other is none of our business. */
static bool read_entry(pmt_span key, pmt_span value, hbf_header *header)
{
    if (pmt_is_symbol(key, "block"))
        return pmt_read_count(value, &header->block);
    if (pmt_is_symbol(key, "time_ns"))
        return pmt_read_count(value, &header->time_ns);
    if (pmt_is_symbol(key, "epoch"))
        return pmt_read_count(value, &header->epoch);
    if (pmt_is_symbol(key, "noise"))
        return read_noise(value, &header->noise);
    if (pmt_is_symbol(key, "users"))
        return read_u16(value, 1, &header->users);
    if (pmt_is_symbol(key, "subbands"))
        return read_u16(value, 1, &header->subbands);
    if (pmt_is_symbol(key, "cell"))
        return read_u16(value, 0, &header->cell);
    if (pmt_is_symbol(key, "kind"))
        return read_kind(value, &header->kind);
    return true;
}

refusal pdu_admit(inbound *message, uint64_t *next_block, const daemon_config *config)
{
    if (!settle_frame(message))
        return REFUSAL_SOLVER;
    unsigned char *frame = zmq_msg_data(&message->frame);
    pmt_pdu pdu;
    if (!pmt_read_pdu(frame, message->frame_size, &pdu))
        return REFUSAL_PDU;

    hbf_header *header = &message->header;
    inbound_assume_header(message, *next_block, config);
    bool understood = true;
    for (pmt_span key, value; pmt_take_entry(&pdu.metadata, &key, &value);)
        understood &= read_entry(key, value, header);
    if (inbound_is_block(message, config))
        *next_block = header->block + 1;

    if (!understood)
        return REFUSAL_METADATA;
    if (header->cell != config->cell)
        return REFUSAL_CELL;
    if (pdu.count != hbf_payload_entries(header))
        return REFUSAL_SAMPLES;
    return inbound_admit_samples(message, frame + (pdu.samples - frame),
                                 pdu.is_double ? ENCODING_BIG_FLOAT64 : ENCODING_BIG_FLOAT32,
                                 config);
}
