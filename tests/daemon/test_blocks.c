/* Blocks in, weights and stats out. */
#include "traffic.h"

#include <string.h>

static void users_and_subbands_change_and_the_stats_predict_the_air(void **state)
{
    rig *self = *state;
    rig_start(self, "", "");
    const message rf = next_setting(self, 0);
    assert_string_equal(json_string_value(json_object_get(rig_stats(self), "state")), "waiting");
    assert_true(json_is_null(json_object_get(json_object_get(self->stats, "digital_us"), "p50")));

    const unsigned sizes[][2] = {{1, 1}, {8, 2}, {5, 3}, {16, 1}, {1, 2}};
    for (unsigned block = 0; block < COUNT_OF(sizes); block++) {
        message csi = make_csi(block, 0.2, sizes[block][0], sizes[block][1]);
        csi.header.noise = block % 2 ? 0.0F : 0.003F;
        const message bb = precode(self, csi);
        const double sinr = sinr_on_air(&csi, &rf, &bb, 0);
        const json_t *predicted = json_object_get(rig_stats(self), "sinr_db");
        assert_int_equal(json_array_size(predicted), csi.header.users);
        assert_near(pow(10, json_real_value(json_array_get(predicted, 0)) / 10), sinr,
                    0.02 * sinr + 1e-3);
    }
    assert_int_equal(rig_count(self, "blocks_out"), COUNT_OF(sizes));
    assert_string_equal(json_string_value(json_object_get(self->stats, "state")), "serving");
    assert_true(json_is_real(json_object_get(json_object_get(self->stats, "digital_us"), "p99")));
}

static void gaps_are_counted_and_restarted_numbers_are_served(void **state)
{
    rig *self = *state;
    rig_start(self, "", "");
    const uint64_t blocks[] = {50, 51, 55, 1, 2};
    for (size_t index = 0; index < COUNT_OF(blocks); index++)
        precode(self, make_csi(blocks[index], 0.2, 1, 1));
    assert_int_equal(rig_count(self, "blocks_missing"), 3);
    assert_int_equal(rig_count(self, "estimator_restarts"), 1);
}

static void a_dropout_counts_as_zero_and_is_flagged(void **state)
{
    rig *self = *state;
    rig_start(self, "", "");
    message csi = make_csi(1, 0.2, 1, 2);
    csi.values[0] = csi.values[20] = 0;
    const message clean = precode(self, csi);
    csi.values[0] = NAN;
    csi.values[20] = INFINITY;
    const message flagged = precode(self, csi);
    assert_int_equal(clean.header.flags, 0);
    assert_int_equal(flagged.header.flags, HBF_FLAG_DROPOUT);
    for (unsigned index = 0; index < 2 * CHAINS; index++)
        assert_near(cabsf(flagged.values[index] - clean.values[index]), 0, 1e-4);
    assert_int_equal(rig_count(self, "blocks_with_dropouts"), 1);
}

/* Records of every length also push the frames that follow to every alignment. */
static void a_burst_ends_on_the_newest_good_block_and_keeps_its_covariance(void **state)
{
    enum { BURST = 2000 };
    rig *self = *state;
    rig_start(self, "", "source = \"covariance\";");
    const message spread = next_setting(self, 0);
    message csi = make_csi(0, 0.2, 1, 2), bad_covariance = make_covariance(0.2);
    bad_covariance.values[5] = NAN;
    csi = make_ecsi(&csi, &spread);
    for (csi.header.block = 1; csi.header.block <= BURST; csi.header.block++) {
        frame bytes = encode(&csi);
        bytes.size +=
            hbf_extension_encode(bytes.bytes + bytes.size, 900, "padding", csi.header.block % 7);
        send_frame(self, bytes);
        if (csi.header.block == BURST / 2) {
            send_message(self, make_covariance(0.2));
            send_message(self, bad_covariance);
        }
    }
    csi.header.epoch = 1;
    send_message(self, csi);
    message lost = make_csi(BURST + 2, 0.2, 1, 1);
    memset(lost.values, 0xff, sizeof lost.values);
    send_message(self, lost);

    rig_await(self, "blocks_in", BURST + 2);
    rig_await(self, "settings", 1);
    rig_await(self, "rejected", 3);
    assert_int_equal(rig_count(self, "block"), BURST);
    assert_int_equal(rig_count(self, "blocks_refused"), 2);
    assert_true(rig_count(self, "blocks_skipped") > 0);

    const json_int_t served = rig_count(self, "blocks_out");
    assert_int_equal(served + rig_count(self, "blocks_skipped"), BURST);
    message first = {0}, next = {0};
    for (json_int_t count = 0; count < served;) {
        next = receive(self->front_end);
        if (next.header.kind != HBF_KIND_BB)
            continue;
        if (count++ == 0)
            first = next;
        assert_memory_equal(next.values, first.values, next.header.size);
    }
    assert_int_equal(next.header.block, BURST);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        rig_test(users_and_subbands_change_and_the_stats_predict_the_air),
        rig_test(gaps_are_counted_and_restarted_numbers_are_served),
        rig_test(a_dropout_counts_as_zero_and_is_flagged),
        rig_test(a_burst_ends_on_the_newest_good_block_and_keeps_its_covariance),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
