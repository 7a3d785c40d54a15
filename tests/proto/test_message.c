#include "support/unit.h"

#include <hbf/message.h>
#include <string.h>

/* Version 1, written out from the protocol's table: ECSI with one entry, 1 - 2j. */
static const char VERSION_1[] = "HBF1ECSI"
                                "\x07\0\0\0\x01\0\0\0"
                                "\x01\x02\0\0\0\0\0\0"
                                "\x03\0\0\0\0\0\0\x80"
                                "\x04\0\0\0\x01\0\0\0"
                                "\x01\0\x01\0\x20\0\x01\0"
                                "\0\0\0\x3f\0\0\0\0"
                                "\x08\0\0\0\0\0\0\0"
                                "\0\0\x80\x3f\0\0\0\xc0";
enum { FRAME_SIZE = sizeof VERSION_1 - 1 };

static void version_1_is_read_and_written(void **state)
{
    char unaligned[FRAME_SIZE + 1], written[HBF_HEADER_SIZE];
    memcpy(unaligned + 1, VERSION_1, FRAME_SIZE);
    hbf_header header;
    assert_int_equal(hbf_message_decode(unaligned + 1, FRAME_SIZE, &header), HBF_FAULT_NONE);
    assert_int_equal(header.kind, HBF_KIND_ECSI);
    assert_int_equal(header.cell, 7);
    assert_int_equal(header.flags, 1);
    assert_int_equal(header.block, 0x201);
    assert_int_equal(header.time_ns, 0x8000000000000003);
    assert_int_equal(header.epoch, 0x100000004);
    assert_int_equal(header.antennas, 32);
    assert_near(header.noise, 0.5, 0);
    assert_int_equal(hbf_header_encode(&header, written), FRAME_SIZE);
    assert_memory_equal(written, VERSION_1, HBF_HEADER_SIZE);
}

static void payload_sizes_follow_the_kind(void **state)
{
    const uint64_t expected[] = {[HBF_KIND_CSI] = 8 * 2 * 3 * 7,
                                 [HBF_KIND_ECSI] = 8 * 2 * 3 * 5,
                                 [HBF_KIND_COV] = 8 * 7 * 7,
                                 [HBF_KIND_RF] = 2 * 7 * 5,
                                 [HBF_KIND_BB] = 8 * 2 * 3 * 5};
    hbf_header header = {.subbands = 2, .users = 3, .antennas = 7, .chains = 5};
    for (header.kind = 0; header.kind < COUNT_OF(expected); header.kind++)
        assert_int_equal(hbf_payload_size(&header), expected[header.kind]);

    const hbf_header huge = {.subbands = 32768, .users = 32768, .antennas = 32768};
    assert_int_equal(hbf_payload_size(&huge), UINT64_C(1) << 48U);
}

static void each_fault_is_named(void **state)
{
    const struct {
        size_t offset;
        unsigned char byte;
        hbf_fault fault;
    } cases[] = {{0, 'X', HBF_FAULT_MAGIC},  {3, '2', HBF_FAULT_VERSION}, {4, 'e', HBF_FAULT_KIND},
                 {10, 99, HBF_FAULT_FORMAT}, {40, 0, HBF_FAULT_SIZE},     {42, 2, HBF_FAULT_SIZE},
                 {56, 4, HBF_FAULT_SIZE},    {51, 0xbf, HBF_FAULT_VALUE}};
    hbf_header header;
    for (size_t index = 0; index < COUNT_OF(cases); index++) {
        unsigned char frame[FRAME_SIZE];
        memcpy(frame, VERSION_1, sizeof frame);
        frame[cases[index].offset] = cases[index].byte;
        assert_int_equal(hbf_message_decode(frame, sizeof frame, &header), cases[index].fault);
    }
    for (size_t size = 0; size < FRAME_SIZE; size++)
        assert_int_equal(hbf_message_decode(VERSION_1, size, &header), HBF_FAULT_TRUNCATED);
}

static void extension_records_are_found_and_must_be_whole(void **state)
{
    char frame[FRAME_SIZE + 32];
    memcpy(frame, VERSION_1, FRAME_SIZE);
    const size_t second = FRAME_SIZE + hbf_extension_encode(frame + FRAME_SIZE, 900, NULL, 0);
    const size_t size = second + hbf_extension_encode(frame + second, 901, "abc", 3);

    hbf_header header;
    uint32_t length;
    assert_int_equal(hbf_message_decode(frame, size, &header), HBF_FAULT_NONE);
    assert_memory_equal(hbf_extension_find(frame, size, 901, &length), "abc", 3);
    assert_int_equal(length, 3);
    assert_null(hbf_extension_find(frame, size, 902, &length));
    for (size_t cut = second + 1; cut < size; cut++) {
        assert_int_equal(hbf_message_decode(frame, cut, &header), HBF_FAULT_EXTENSION);
        assert_null(hbf_extension_find(frame, cut, 901, &length));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(version_1_is_read_and_written),
        cmocka_unit_test(payload_sizes_follow_the_kind),
        cmocka_unit_test(each_fault_is_named),
        cmocka_unit_test(extension_records_are_found_and_must_be_whole),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
