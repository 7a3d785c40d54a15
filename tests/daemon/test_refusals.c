/* A wrong message is refused, counted and logged, and the daemon carries on. */
#include "traffic.h"

#include <string.h>

static void assert_refused(rig *self, frame bytes, const char *reason)
{
    const json_int_t before = rig_count(self, "rejected");
    json_t *reasons = json_object_get(self->stats, "rejected_by_reason");
    const json_int_t count = json_integer_value(json_object_get(reasons, reason));
    send_frame(self, bytes);
    rig_await(self, "rejected", before + 1);
    reasons = json_object_get(self->stats, "rejected_by_reason");
    if (json_integer_value(json_object_get(reasons, reason)) != count + 1)
        fail_msg("not refused for \"%s\": %s", reason, json_dumps(reasons, 0));
}

static void each_wrong_block_has_its_reason(void **state)
{
    rig *self = *state;
    rig_start(self, "max_users = 2; max_subbands = 4;", "");
    const message good = make_csi(1, 0.2, 1, 1);
    const struct {
        size_t offset;
        unsigned char byte;
        const char *reason;
    } edits[] = {{0, 'X', "magic"},  {3, '2', "version"}, {4, '?', "kind"},   {8, 1, "cell"},
                 {10, 99, "format"}, {42, 2, "size"},     {51, 0xbf, "value"}};
    for (size_t index = 0; index < COUNT_OF(edits); index++) {
        frame bytes = encode(&good);
        bytes.bytes[edits[index].offset] = edits[index].byte;
        assert_refused(self, bytes, edits[index].reason);
    }

    frame bytes = encode(&good);
    zmq_send(self->estimator, bytes.bytes, bytes.size, ZMQ_SNDMORE);
    assert_refused(self, bytes, "frames");
    bytes.size += 3;
    assert_refused(self, bytes, "extension");
    bytes.size -= 4;
    assert_refused(self, bytes, "truncated");
    assert_refused(self, (frame){0}, "truncated");

    message wrong = good;
    wrong.header.antennas--;
    assert_refused(self, encode(&wrong), "array");
    wrong = make_csi(1, 0.2, 1, 3);
    assert_refused(self, encode(&wrong), "limit");
    wrong = make_csi(1, 0.2, 5, 1);
    assert_refused(self, encode(&wrong), "limit");
    wrong = next_setting(self, 0);
    assert_refused(self, encode(&wrong), "direction");
    wrong = good;
    memset(wrong.values, 0xff, sizeof wrong.values);
    assert_refused(self, encode(&wrong), "not_finite");

    precode(self, good);
    assert_int_equal(rig_count(self, "rejected"), 16);
    assert_int_equal(rig_count(self, "blocks_refused"), 10);
    assert_int_equal(rig_count(self, "blocks_in"), 11);
}

static void a_wrong_covariance_leaves_the_setting(void **state)
{
    rig *self = *state;
    rig_start(self, "", "");
    const uint64_t epoch = next_setting(self, 0).header.epoch;
    message wrong = make_covariance(0.2);
    wrong.values[1] = INFINITY;
    assert_refused(self, encode(&wrong), "not_finite");
    wrong.values[1] = 50;
    assert_refused(self, encode(&wrong), "covariance");
    memset(wrong.values, 0, sizeof wrong.values);
    assert_refused(self, encode(&wrong), "no_signal");
    assert_int_equal(precode(self, make_csi(1, 0.2, 1, 1)).header.epoch, epoch);
}

static void the_log_is_bounded_and_says_what_was_expected(void **state)
{
    rig *self = *state;
    rig_start(self, "", "source = \"tracked\";");
    for (int count = 0; count < 500; count++)
        send_message(self, make_covariance(0.2));
    rig_await(self, "rejected", 500);
    const double uptime_s = json_real_value(json_object_get(self->stats, "uptime_s"));
    rig_stop(self);

    int lines = 0;
    for (const char *next = rig_output(self);
         (next = strstr(next, "expected no COV while analog.source is \"tracked\"")); next++)
        lines++;
    assert_between(lines, 1, 1 + uptime_s);
}

static void an_unknown_request_gets_an_error(void **state)
{
    rig *self = *state;
    rig_start(self, "", "");
    char reply[256] = "";
    zmq_send(self->stats_socket, "stats", 5, ZMQ_SNDMORE);
    zmq_send(self->stats_socket, "please", 6, 0);
    assert_true(zmq_recv(self->stats_socket, reply, sizeof reply - 1, 0) > 0);
    assert_non_null(strstr(reply, "\"error\""));
    assert_int_equal(rig_count(self, "blocks_in"), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        rig_test(each_wrong_block_has_its_reason),
        rig_test(a_wrong_covariance_leaves_the_setting),
        rig_test(the_log_is_bounded_and_says_what_was_expected),
        rig_test(an_unknown_request_gets_an_error),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
