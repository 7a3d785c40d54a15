/* Any frame, as a client decodes it: the header, the records and the payload. */
#include "fuzz.h"

#include <hbf/payload.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Values from an integer format are finite, and those within its range come back unchanged. */
static void check_payload(const hbf_header *header, const uint8_t *payload)
{
    const size_t count = 2 * hbf_payload_entries(header);
    float *parts = calloc(count, sizeof *parts), *again = calloc(count, sizeof *again);
    uint8_t *encoded = malloc(header->size);
    assert(parts && again && encoded);
    hbf_payload_decode(header, payload, parts);
    const bool fits = hbf_payload_encode(header, parts, encoded);
    hbf_payload_decode(header, encoded, again);

    if (header->format == HBF_FORMAT_FLOAT32) {
        assert(fits && memcmp(encoded, payload, header->size) == 0);
    } else {
        const float most = hbf_payload_range(header->format) * header->scale;
        const float peak = hbf_payload_peak(parts, count / 2);
        assert(fits || peak > most);
        for (size_t index = 0; index < count; index++) {
            assert(parts[index] == 0 || isnormal(parts[index]));
            /* The most negative mantissa has no mirror, so its block gets a coarser step. */
            const float slack = header->format == HBF_FORMAT_INT16 ? 0 : peak / 100;
            assert(!fits || fabsf(again[index] - parts[index]) <= slack);
        }
    }
    free(parts);
    free(again);
    free(encoded);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    for (uint32_t type = 0, length; type <= HBF_RECORD_MATRIX; type++) {
        const void *value = hbf_extension_find(data, size, type, &length);
        assert(!value || lies_within(value, length, (fuzz_input){data, size}));
    }
    hbf_header header, shorter;
    const hbf_fault fault = hbf_message_decode(data, size, &header);
    assert(strcmp(hbf_fault_text(fault), "unknown fault") != 0);
    if (fault != HBF_FAULT_NONE)
        return 0;

    uint8_t encoded[HBF_HEADER_SIZE];
    assert(hbf_header_encode(&header, encoded) <= size);
    assert(memcmp(encoded, data, sizeof encoded) == 0);
    assert(hbf_message_decode(data, size - 1, &shorter) != HBF_FAULT_NONE);
    if (header.kind != HBF_KIND_RF)
        check_payload(&header, data + HBF_HEADER_SIZE);
    return 0;
}
