/* Analog settings: the three sources, epochs, the lead, and who hears of them when. */
#include "traffic.h"

#define ANGLE 0.5

static message steer(rig *self, double angle, const message *before)
{
    send_message(self, make_covariance(angle));
    return next_setting(self, before->header.epoch);
}

/* One user with a perfect beam has an SINR of ANTENNAS / NOISE. */
static void assert_beam_reaches(const message *csi, const message *rf, const message *bb)
{
    assert_between(sinr_on_air(csi, rf, bb, 0) * NOISE / ANTENNAS, 0.99, 1.001);
}

static void a_default_setting_serves_and_is_repeated(void **state)
{
    rig *self = *state;
    rig_start(self, "", "");
    const message rf = next_setting(self, 0), csi = make_csi(1, ANGLE, 1, 1);
    assert_int_equal(rf.header.states, STATES);
    const message bb = precode(self, csi);
    assert_true(sinr_on_air(&csi, &rf, &bb, 0) > 0);

    const message repeated = next_setting(self, 0);
    assert_int_equal(repeated.header.epoch, rf.header.epoch);
    assert_memory_equal(repeated.codes, rf.codes, sizeof rf.codes);
}

static void the_beam_is_not_mirrored(void **state)
{
    rig *self = *state;
    rig_start(self, "", "");
    const message spread = next_setting(self, 0), rf = steer(self, ANGLE, &spread);
    assert_between(beam_gain(&rf, 0, ANGLE), 0.9, 1.0);
    assert_between(beam_gain(&rf, 0, -ANGLE), 0, 0.05);
    const message csi = make_csi(1, ANGLE, 1, 1), bb = precode(self, csi);
    assert_beam_reaches(&csi, &rf, &bb);
    assert_between(json_real_value(json_object_get(rig_stats(self), "captured")), 0.99, 1.0);
}

static void epochs_grow_with_each_covariance_and_across_a_restart(void **state)
{
    rig *self = *state;
    rig_start(self, "", "history = 1;");
    message rf = next_setting(self, 0);
    for (int count = 0; count < 10; count++)
        rf = steer(self, ANGLE, &rf);
    assert_int_equal(rig_count(self, "settings"), 10);
    assert_int_equal(rig_count(self, "epoch"), rf.header.epoch);
    rig_stop(self);
    rig_start(self, "", "");
    assert_in_range(next_setting(self, 0).header.epoch, rf.header.epoch + 1, UINT64_C(1) << 53U);
}

static void a_still_channel_gives_still_codes(void **state)
{
    rig *self = *state;
    rig_start(self, "", "rounds = 30;");
    const message spread = next_setting(self, 0), first = steer(self, ANGLE, &spread);
    const message again = steer(self, ANGLE, &first), nudged = steer(self, ANGLE + 1e-4, &again);
    assert_memory_equal(again.codes, first.codes, sizeof first.codes);
    assert_memory_equal(nudged.codes, first.codes, sizeof first.codes);
}

static void a_small_gain_does_not_re_steer(void **state)
{
    rig *self = *state;
    const char *const methods[] = {"method = \"refined\";", "method = \"subspace\";"};
    for (size_t index = 0; index < COUNT_OF(methods); index++) {
        rig_start(self, methods[index], "min_gain = 0.1;");
        const message spread = next_setting(self, 0), first = steer(self, ANGLE, &spread);
        send_message(self, make_covariance(ANGLE + 0.01));
        rig_await(self, "settings_declined", 1);
        const message moved = steer(self, -ANGLE, &first);
        assert_between(beam_gain(&moved, 0, -ANGLE), 0.9, 1.0);
        assert_int_equal(rig_count(self, "settings"), 2);
        rig_stop(self);
    }
}

static void ecsi_is_answered_for_its_own_epoch_while_that_is_kept(void **state)
{
    rig *self = *state;
    rig_start(self, "", "history = 2;");
    const message spread = next_setting(self, 0), old = steer(self, ANGLE, &spread);
    const message later = steer(self, -0.2, &old), newest = steer(self, -0.7, &later);

    void *late = rig_subscribe(self);
    assert_int_equal(receive(late).header.epoch, newest.header.epoch);
    const message csi = make_csi(1, ANGLE, 1, 1), bb = precode(self, make_ecsi(&csi, &old));
    assert_beam_reaches(&csi, &old, &bb);

    bool heard_old = false;
    uint64_t last = 0;
    for (message next; (next = receive(late)).header.kind == HBF_KIND_RF; last = next.header.epoch)
        heard_old |= next.header.epoch == old.header.epoch;
    zmq_close(late);
    assert_true(heard_old);
    assert_int_equal(last, newest.header.epoch);

    send_message(self, make_ecsi(&csi, &spread));
    rig_await(self, "blocks_refused", 1);
    const json_t *reasons = json_object_get(rig_stats(self), "rejected_by_reason");
    assert_int_equal(json_integer_value(json_object_get(reasons, "epoch")), 1);
}

static void subscribers_that_join_during_traffic_get_the_setting_first(void **state)
{
    rig *self = *state;
    rig_start(self, "", "");
    uint64_t block = 0;
    for (int count = 0; count < 100; count++) {
        zmq_close(rig_subscribe(self)); /* one that leaves at once must do no harm */
        zmq_pollitem_t joiner = {.socket = rig_subscribe(self), .events = ZMQ_POLLIN};
        while (zmq_poll(&joiner, 1, 0) == 0)
            precode(self, make_csi(++block, ANGLE, 1, 1));
        const message first = receive(joiner.socket);
        zmq_close(joiner.socket);
        assert_int_equal(first.header.kind, HBF_KIND_RF);
    }
}

static void instant_steers_on_each_block_before_its_weights(void **state)
{
    rig *self = *state;
    rig_start(self, "", "source = \"instant\"; history = 1;");
    message rf = next_setting(self, 0);
    for (unsigned block = 10; block < 100; block += 10) {
        const message csi = make_csi(block, 0.01 * block, 2, 1);
        send_message(self, csi);
        rf = next_setting(self, rf.header.epoch);
        assert_int_equal(rf.header.block, block);
        const message bb = next_weights(self, block);
        assert_beam_reaches(&csi, &rf, &bb);
    }
    const message silent = {.header = make_csi(100, 0, 1, 1).header};
    assert_int_equal(precode(self, silent).header.epoch, rf.header.epoch);
    send_message(self, make_covariance(ANGLE));
    rig_await(self, "rejected", 1);
}

static void tracked_follows_a_user_at_its_period(void **state)
{
    rig *self = *state;
    rig_start(self, "", "source = \"tracked\"; forgetting = 0.1; period_blocks = 4;");
    const message spread = next_setting(self, 0);
    precode(self, make_csi(1, ANGLE, 1, 1));
    const message first = next_setting(self, spread.header.epoch);
    assert_between(beam_gain(&first, 0, ANGLE), 0.9, 1.0);

    for (unsigned block = 2; block <= 5; block++)
        assert_int_equal(precode(self, make_csi(block, -ANGLE, 1, 1)).header.epoch,
                         first.header.epoch);
    const message second = next_setting(self, first.header.epoch);
    const message csi = make_csi(6, -ANGLE, 1, 1), bb = precode(self, csi);
    assert_beam_reaches(&csi, &second, &bb);
    assert_int_equal(rig_count(self, "settings"), 2);
}

static uint64_t epoch_serving(rig *self, uint64_t block)
{
    return precode(self, make_csi(block, ANGLE, 1, 1)).header.epoch;
}

static void settings_wait_for_their_lead(void **state)
{
    rig *self = *state;
    rig_start(self, "", "lead_blocks = 3; history = 1;");
    const message spread = next_setting(self, 0);
    epoch_serving(self, 100);
    const message first = steer(self, ANGLE, &spread);
    assert_int_equal(epoch_serving(self, 101), spread.header.epoch);
    const message second = steer(self, -ANGLE, &first);
    assert_int_equal(first.header.block, 104);
    assert_int_equal(second.header.block, 105);
    assert_int_equal(epoch_serving(self, 103), spread.header.epoch);
    assert_int_equal(epoch_serving(self, 104), first.header.epoch);
    assert_int_equal(epoch_serving(self, 105), second.header.epoch);

    const message third = steer(self, 0.1, &second);
    send_message(self, make_csi(2, ANGLE, 1, 1));
    message again;
    while ((again = receive(self->front_end)).header.block != 2)
        continue;
    assert_int_equal(again.header.kind, HBF_KIND_RF);
    assert_int_equal(again.header.epoch, third.header.epoch);
    assert_int_equal(next_weights(self, 2).header.epoch, third.header.epoch);
}

static void covariances_outlast_a_full_schedule(void **state)
{
    rig *self = *state;
    rig_start(self, "", "lead_blocks = 1000; history = 1;");
    const uint64_t spread = next_setting(self, 0).header.epoch;
    for (unsigned block = 1; block <= 60; block++) {
        assert_int_equal(epoch_serving(self, block), spread);
        send_message(self, make_covariance(block < 60 ? -ANGLE : ANGLE));
    }
    send_message(self, make_csi(5000, ANGLE, 1, 1));
    message rf = next_setting(self, spread);
    while (beam_gain(&rf, 0, ANGLE) < 0.9)
        rf = next_setting(self, rf.header.epoch);
    assert_int_equal(rig_count(self, "settings") + rig_count(self, "covariances_superseded"), 60);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        rig_test(a_default_setting_serves_and_is_repeated),
        rig_test(the_beam_is_not_mirrored),
        rig_test(epochs_grow_with_each_covariance_and_across_a_restart),
        rig_test(a_still_channel_gives_still_codes),
        rig_test(a_small_gain_does_not_re_steer),
        rig_test(ecsi_is_answered_for_its_own_epoch_while_that_is_kept),
        rig_test(subscribers_that_join_during_traffic_get_the_setting_first),
        rig_test(instant_steers_on_each_block_before_its_weights),
        rig_test(tracked_follows_a_user_at_its_period),
        rig_test(settings_wait_for_their_lead),
        rig_test(covariances_outlast_a_full_schedule),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
