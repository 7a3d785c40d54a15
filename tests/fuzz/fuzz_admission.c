/* A message of our own protocol, from its frame to the block that is solved. */
#include "admitted.h"

#include <stdlib.h>
#include <string.h>

/* Aligning the payload and a record in place must harm neither. */
static refusal admit(inbound *message, const daemon_config *config)
{
    const size_t size = message->frame_size;
    uint8_t *sent = copy_of((fuzz_input){zmq_msg_data(&message->frame), size}, 0);
    const refusal reason = inbound_admit_native(message, inbound_read_header(message), config);
    if (reason == REFUSAL_NONE) {
        assert(memcmp(message->samples, sent + HBF_HEADER_SIZE, message->header.size) == 0);
        uint32_t length;
        const void *errors = hbf_extension_find(sent, size, HBF_RECORD_ERROR_COVARIANCE, &length);
        if (errors && message->header.kind != HBF_KIND_COV)
            assert(memcmp(message->error_covariance, errors, length) == 0);
    }
    free(sent);
    return reason;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    check_admission((fuzz_input){data, size}, admit);
    return 0;
}
