/* GNU Radio's PMTs, and a PDU from its frame to the block that is solved. */
#include "admitted.h"
#include "pdu_input.h"

#include <pmt_read.h>

/* A PMT ends where it does whatever follows it, and is none without its last byte. */
static void check_pmt(fuzz_input frame)
{
    pmt_span rest = {frame.data, frame.size}, value, again;
    if (!pmt_take(&rest, &value))
        return;
    assert(value.start == frame.data && value.size > 0 && value.size + rest.size == frame.size);
    rest = value;
    assert(pmt_take(&rest, &again) && rest.size == 0);
    rest = (pmt_span){value.start, value.size - 1};
    assert(!pmt_take(&rest, &again));

    uint64_t count;
    double real;
    if (pmt_read_count(value, &count))
        assert(pmt_read_real(value, &real) && real == (double)count);
}

static refusal admit(inbound *message, const daemon_config *config)
{
    const fuzz_input frame = {zmq_msg_data(&message->frame), message->frame_size};
    check_pmt(frame);
    pmt_pdu pdu;
    if (pmt_read_pdu(frame.data, frame.size, &pdu))
        assert(pdu.samples + pdu.count * (pdu.is_double ? 16 : 8) == frame.data + frame.size);

    uint64_t next_block = 5;
    const refusal reason = pdu_admit(message, &next_block, config);
    assert(next_block == (inbound_is_block(message, config) ? message->header.block + 1 : 5));
    return reason;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    check_admission((fuzz_input){data, size}, admit);
    return 0;
}
