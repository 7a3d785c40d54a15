#include "support/unit.h"

#include <pmt_read.h>
#include <stdlib.h>
#include <string.h>

#define SPAN(text) ((pmt_span){(const unsigned char *)(text), sizeof(text) - 1})

/* GNU Radio 3.10.5's bytes for the pair of {b: 2^40, a: 1} and [1 + 2j]. */
static const char PDU[] = "\x07\x09\x07\x02\x00\x01"
                          "b\x0D\x00\x00\x01\x00\x00\x00\x00\x00\x09\x07\x02\x00\x01"
                          "a\x03\x00\x00\x00\x01\x06\x0A\x0A\x00\x00\x00\x01\x01\x00"
                          "\x3F\x80\x00\x00\x40\x00\x00\x00";
enum { PDU_SIZE = sizeof PDU - 1 };

static void assert_entry(pmt_span *dict, const char *name, uint64_t expected)
{
    pmt_span key, value;
    uint64_t count = 0;
    assert_true(pmt_take_entry(dict, &key, &value) && pmt_is_symbol(key, name));
    assert_true(pmt_read_count(value, &count));
    assert_int_equal(count, expected);
}

static void a_pdu_is_read_with_either_kind_of_dict(void **state)
{
    char frame[PDU_SIZE];
    memcpy(frame, PDU, PDU_SIZE);
    for (int older = 0; older < 2; older++) {
        pmt_pdu pdu;
        pmt_span key, value;
        assert_true(pmt_read_pdu(frame, PDU_SIZE, &pdu));
        assert_true(pdu.count == 1 && !pdu.is_double);
        assert_ptr_equal(pdu.samples, frame + PDU_SIZE - 8);
        assert_entry(&pdu.metadata, "b", UINT64_C(1) << 40U);
        assert_entry(&pdu.metadata, "a", 1);
        assert_false(pmt_take_entry(&pdu.metadata, &key, &value));
        frame[1] = frame[16] = 0x07;
    }
}

/* Each is a copy of its exact size, so that the sanitizers see a read past its end. */
static void no_cut_or_changed_byte_leads_out_of_the_frame(void **state)
{
    pmt_pdu pdu;
    for (size_t size = 1; size <= PDU_SIZE; size++) {
        unsigned char *frame = malloc(size);
        for (size_t change = 0; change < size * 256; change++) {
            memcpy(frame, PDU, size);
            frame[change / 256] = (unsigned char)change;
            if (pmt_read_pdu(frame, size, &pdu))
                assert_ptr_equal(pdu.samples + pdu.count * (pdu.is_double ? 16 : 8), frame + size);
        }
        memcpy(frame, PDU, size);
        assert_int_equal(pmt_read_pdu(frame, size, &pdu), size == PDU_SIZE);
        free(frame);
    }
}

static void depth_costs_no_stack(void **state)
{
    enum { DEPTH = 1000000 };
    static unsigned char nested[2 * DEPTH + 1];
    memset(nested, 0x07, DEPTH);
    pmt_span rest = {nested, sizeof nested}, value;
    assert_true(pmt_take(&rest, &value));
    assert_int_equal(value.size, sizeof nested);

    rest = SPAN("\x08\xFF\xFF\xFF\xFF\x08\xFF\xFF\xFF\xFF\x06");
    assert_false(pmt_take(&rest, &value));
}

static void a_count_is_whole_and_exact(void **state)
{
    uint64_t count = 0;
    assert_true(pmt_read_count(SPAN("\x0B\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF"), &count));
    assert_int_equal(count, UINT64_MAX);
    assert_true(pmt_read_count(SPAN("\x04\x40\x08\x00\x00\x00\x00\x00\x00"), &count));
    assert_int_equal(count, 3);

    const pmt_span refused[] = {SPAN("\x03\xFF\xFF\xFF\xFE"),                 /* -2 */
                                SPAN("\x0D\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF"), /* -1 */
                                SPAN("\x04\x3F\xF8\x00\x00\x00\x00\x00\x00"), /* 1.5 */
                                SPAN("\x04\x43\xF0\x00\x00\x00\x00\x00\x00"), /* 2^64 */
                                SPAN("\x04\x7F\xF8\x00\x00\x00\x00\x00\x00"), /* NaN */
                                SPAN("\x06")};
    for (size_t index = 0; index < COUNT_OF(refused); index++)
        assert_false(pmt_read_count(refused[index], &count));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_pdu_is_read_with_either_kind_of_dict),
        cmocka_unit_test(no_cut_or_changed_byte_leads_out_of_the_frame),
        cmocka_unit_test(depth_costs_no_stack),
        cmocka_unit_test(a_count_is_whole_and_exact),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
