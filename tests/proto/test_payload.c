#include "support/unit.h"

#include <hbf/payload.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { ROWS = 6, MOST_CHAINS = 7, MOST_PARTS = 2 * ROWS * MOST_CHAINS };

static hbf_header weights_header(unsigned format, unsigned rows, unsigned chains, float scale)
{
    return (hbf_header){.kind = HBF_KIND_BB,
                        .format = (uint16_t)format,
                        .subbands = 1,
                        .users = (uint16_t)rows,
                        .chains = (uint16_t)chains,
                        .scale = scale};
}

static void assert_stored_as(const hbf_header *header, const float parts[4], const char *bytes,
                             size_t size)
{
    char payload[16];
    float decoded[4];
    assert_int_equal(hbf_payload_size(header), size);
    assert_true(hbf_payload_encode(header, parts, payload + 1));
    assert_memory_equal(payload + 1, bytes, size);
    hbf_payload_decode(header, payload + 1, decoded);
    assert_memory_equal(decoded, parts, sizeof decoded);
}

static void the_bytes_are_those_of_the_protocol_page(void **state)
{
    const hbf_header int16 = weights_header(HBF_FORMAT_INT16, 1, 2, 0.5F);
    assert_stored_as(&int16, (float[]){129, -0.5F, 0, 16383.5F}, "\x02\x01\xff\xff\0\0\xff\x7f", 8);
    const hbf_header bfp = weights_header(HBF_FORMAT_BFP + 9, 1, 2, 1);
    assert_stored_as(&bfp, (float[]){500, -504, 0, -4}, "\x01\x7d\x41\x00\x1f\xe0", 6);
}

/* O-RAN's rule, a bit at a time. */
static long expand(const unsigned char *block, unsigned bits, unsigned part)
{
    long mantissa = 0;
    for (unsigned bit = part * bits; bit < (part + 1) * bits; bit++) {
        const long set = block[1 + bit / 8] >> (7 - bit % 8) & 1;
        mantissa = 2 * mantissa + (bit == part * bits ? -set : set);
    }
    return mantissa * (1L << block[0]);
}

static void check_blocks(unsigned bits, unsigned chains)
{
    float parts[MOST_PARTS], decoded[MOST_PARTS];
    for (unsigned row = 0; row < ROWS; row++)
        for (unsigned part = 0; part < 2 * chains; part++)
            parts[row * 2 * chains + part] = (float)((drand48() - 0.5) * pow(0.2, row));
    hbf_header header = weights_header(HBF_FORMAT_BFP + bits, ROWS, chains, 0);
    header.scale = hbf_payload_best_scale(&header, parts);
    unsigned char *payload = malloc(hbf_payload_size(&header));
    assert_true(hbf_payload_encode(&header, parts, payload));
    hbf_payload_decode(&header, payload, decoded);

    for (unsigned row = 0; row < ROWS; row++) {
        const unsigned char *block = payload + row * hbf_payload_size(&header) / ROWS;
        long peak = 0;
        for (unsigned part = 0, index = row * 2 * chains; part < 2 * chains; part++, index++) {
            const long integer = expand(block, bits, part);
            assert_near(integer, parts[index] / header.scale, 0.51 * (1 << block[0]));
            assert_true(decoded[index] == (float)integer * header.scale);
            peak = labs(integer) > peak ? labs(integer) : peak;
        }
        assert_true(peak <= INT16_MAX);
        assert_true(block[0] == 0 || peak >> block[0] >= 1L << (bits - 2)); /* no bit is idle */
    }
    free(payload);
}

static void blocks_round_to_nearest_and_expand_by_the_standard_rule(void **state)
{
    srand48(1);
    for (unsigned trial = 0; trial < 50; trial++)
        for (unsigned bits = HBF_BFP_LEAST_BITS; bits <= HBF_BFP_MOST_BITS; bits++)
            check_blocks(bits, 1 + trial % MOST_CHAINS);
}

static void what_does_not_fit_saturates_and_is_reported(void **state)
{
    const unsigned formats[] = {HBF_FORMAT_INT16, HBF_FORMAT_BFP + 8};
    const float ranges[] = {32767, 32512};
    for (size_t index = 0; index < COUNT_OF(formats); index++) {
        const hbf_header header = weights_header(formats[index], 1, 2, 1);
        const float expected[] = {ranges[index], -ranges[index], 0, 256};
        float decoded[4];
        char payload[8];
        assert_false(hbf_payload_encode(&header, (float[]){32768, -INFINITY, NAN, 256}, payload));
        hbf_payload_decode(&header, payload, decoded);
        assert_memory_equal(decoded, expected, sizeof decoded);
        assert_true(hbf_payload_encode(&header, expected, payload));
    }
}

static hbf_fault fault_of(hbf_kind kind, unsigned format, float scale)
{
    hbf_header header = weights_header(format, 1, 1, scale);
    header.kind = kind;
    header.antennas = 1;
    header.states = 2;
    char frame[HBF_HEADER_SIZE + 8] = {0};
    return hbf_message_decode(frame, hbf_header_encode(&header, frame), &header);
}

static void formats_need_their_kind_and_a_scale(void **state)
{
    for (hbf_kind kind = HBF_KIND_CSI; kind <= HBF_KIND_BB; kind++) {
        assert_int_equal(fault_of(kind, HBF_FORMAT_INT16, 1),
                         kind == HBF_KIND_RF ? HBF_FAULT_FORMAT : HBF_FAULT_NONE);
        assert_int_equal(fault_of(kind, HBF_FORMAT_BFP + 12, 1),
                         kind == HBF_KIND_BB ? HBF_FAULT_NONE : HBF_FAULT_FORMAT);
    }
    assert_int_equal(fault_of(HBF_KIND_BB, HBF_FORMAT_BFP + 7, 1), HBF_FAULT_FORMAT);
    assert_int_equal(fault_of(HBF_KIND_BB, HBF_FORMAT_BFP + 17, 1), HBF_FAULT_FORMAT);
    const float scales[] = {0, -1, NAN, INFINITY, 1e-40F, 1e30F};
    for (size_t index = 0; index < COUNT_OF(scales); index++)
        assert_int_equal(fault_of(HBF_KIND_CSI, HBF_FORMAT_INT16, scales[index]), HBF_FAULT_VALUE);

    const hbf_header silent = weights_header(HBF_FORMAT_INT16, 1, 1, 0);
    const float scale = hbf_payload_best_scale(&silent, (float[]){0, 0});
    assert_int_equal(fault_of(HBF_KIND_BB, HBF_FORMAT_INT16, scale), HBF_FAULT_NONE);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_bytes_are_those_of_the_protocol_page),
        cmocka_unit_test(blocks_round_to_nearest_and_expand_by_the_standard_rule),
        cmocka_unit_test(what_does_not_fit_saturates_and_is_reported),
        cmocka_unit_test(formats_need_their_kind_and_a_scale),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
