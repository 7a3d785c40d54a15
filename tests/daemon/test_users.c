/* Priorities, each user's own noise and CSI error, from the configuration and from records. */
#include "traffic.h"

#include <string.h>

#define ANGLE 0.2

static frame with_record(frame bytes, uint32_t type, const void *value, size_t length)
{
    assert_true(bytes.size + HBF_EXTENSION_HEADER_SIZE + length <= sizeof bytes.bytes);
    bytes.size += hbf_extension_encode(bytes.bytes + bytes.size, type, value, (uint32_t)length);
    return bytes;
}

/* An unknown record of odd length comes first, so that the known one is not aligned. */
static message precode_with(rig *self, const message *csi, uint32_t type, const void *value,
                            size_t length)
{
    send_frame(self, with_record(with_record(encode(csi), 70000, "odd", 3), type, value, length));
    return next_weights(self, csi->header.block);
}

static void assert_same_weights(const message *first, const message *second)
{
    assert_memory_equal(first->values, second->values, first->header.size);
}

/* `plain` has the weights for the same block from a daemon that was told nothing. */
static void assert_record_matches_key(rig *self, const char *key, uint32_t type,
                                      const float *values, message *plain, message *told)
{
    const message csi = make_csi(1, ANGLE, 2, 2);
    rig_start(self, key, "");
    *told = precode(self, csi);
    rig_stop(self);
    rig_start(self, "", "");
    const message recorded = precode_with(self, &csi, type, values, 2 * sizeof *values);
    assert_same_weights(&recorded, told);
    *plain = precode(self, csi);
    assert_memory_not_equal(plain->values, told->values, told->header.size);
}

static void a_priority_moves_power_to_its_user(void **state)
{
    rig *self = *state;
    message plain, told;
    assert_record_matches_key(self, "priorities = (0.01);", HBF_RECORD_PRIORITY,
                              (float[]){0.01F, 1}, &plain, &told);
    message rf = next_setting(self, 0);
    const message csi = make_csi(1, ANGLE, 2, 2);
    told.header.epoch = rf.header.epoch;
    assert_true(sinr_on_air(&csi, &rf, &told, 1) > 1.2 * sinr_on_air(&csi, &rf, &plain, 1));
}

static void a_user_has_its_own_noise(void **state)
{
    message plain, told;
    assert_record_matches_key(*state, "user_noise = [30.0, 0.0];", HBF_RECORD_NOISE,
                              (float[]){30, 0}, &plain, &told);
}

static void the_header_noise_sets_the_configured_list_aside(void **state)
{
    rig *self = *state;
    message csi = make_csi(1, ANGLE, 2, 2);
    csi.header.noise = 0.5F;
    rig_start(self, "user_noise = [9.0, 30.0];", "");
    const message stated = precode(self, csi);
    const message listed = precode_with(self, &csi, HBF_RECORD_NOISE, (float[]){0.5F, 0}, 8);
    assert_same_weights(&stated, &listed);
}

static void white_error_is_added_to_the_noise(void **state)
{
    rig *self = *state;
    message plain, told;
    assert_record_matches_key(self, "error_variance = [0.5, 0.5];", HBF_RECORD_ERROR_VARIANCE,
                              (float[]){0.5F, 0.5F}, &plain, &told);
    message noisy = make_csi(2, ANGLE, 2, 2);
    noisy.header.noise = 0.5F + (float)NOISE;
    const message bb = precode(self, noisy);
    for (unsigned at = 0; at < 2 * 2 * CHAINS; at++)
        assert_between(cabsf(bb.values[at] - told.values[at]), 0, 1e-4);
}

/* User 0 is on chain 1 and its error all on chain 0, which alone reaches the weak user 1. Only SAA
 * sees that serving user 1 is what leaks. */
static void saa_keeps_interference_out_of_a_coloured_error(void **state)
{
    rig *self = *state;
    const float complex errors[2][CHAINS][CHAINS] = {{{200, 0}, {0, 0}}};
    double leak[2];
    for (unsigned sampled = 0; sampled < 2; sampled++) {
        rig_start(self, sampled ? "draws = 64;" : "", "");
        const message rf = next_setting(self, 0), csi = make_csi(1, ANGLE, 1, 2);
        message ecsi = make_ecsi(&csi, &rf);
        memcpy(ecsi.values, (float complex[]){0, 30, 3, 0}, 4 * sizeof ecsi.values[0]);
        const message bb =
            precode_with(self, &ecsi, HBF_RECORD_ERROR_COVARIANCE, errors, sizeof errors);
        leak[sampled] = cabsf(bb.values[0]) + cabsf(bb.values[CHAINS]);
        rig_stop(self);
    }
    assert_true(leak[1] < 0.5 * leak[0]);
}

static void bad_records_are_refused(void **state)
{
    const struct {
        uint32_t type;
        float values[3];
        size_t count;
    } cases[] = {{HBF_RECORD_PRIORITY, {1, 1, 1}, 3},
                 {HBF_RECORD_PRIORITY, {0, 0}, 2},
                 {HBF_RECORD_NOISE, {1, -1}, 2},
                 {HBF_RECORD_ERROR_VARIANCE, {NAN, 1}, 2},
                 {HBF_RECORD_ERROR_COVARIANCE, {1, 1}, 2}};
    rig *self = *state;
    rig_start(self, "", "");
    const message csi = make_csi(1, ANGLE, 1, 2);
    for (size_t index = 0; index < COUNT_OF(cases); index++)
        send_frame(self, with_record(encode(&csi), cases[index].type, cases[index].values,
                                     cases[index].count * sizeof(float)));
    precode(self, make_csi(2, ANGLE, 1, 2));
    const json_t *reasons = json_object_get(rig_stats(self), "rejected_by_reason");
    assert_int_equal(json_integer_value(json_object_get(reasons, "record")), COUNT_OF(cases));
}

/* The strong user's two paths would fill both chains of a plain covariance. */
static message strong_and_weak(uint64_t block)
{
    message csi = make_csi(block, ANGLE, 2, 2);
    const message first = make_csi(block, -0.9, 1, 1), second = make_csi(block, -0.3, 1, 1);
    for (unsigned antenna = 0; antenna < ANTENNAS; antenna++) {
        csi.values[antenna] = 100 * (first.values[antenna] + second.values[antenna]);
        csi.values[2 * ANTENNAS + antenna] = 100 * (first.values[antenna] - second.values[antenna]);
    }
    return csi;
}

static void a_favoured_user_is_served_beside_one_40_db_stronger(void **state)
{
    rig *self = *state;
    const char *const sources[] = {"source = \"tracked\";", "source = \"instant\";"};
    for (size_t index = 0; index < COUNT_OF(sources); index++) {
        rig_start(self, "priorities = [1, 4];", sources[index]);
        const message spread = next_setting(self, 0), csi = strong_and_weak(2);
        send_message(self, strong_and_weak(1));
        const message rf = next_setting(self, spread.header.epoch);
        if (index == 1)
            next_weights(self, 1);
        const message bb = precode(self, make_ecsi(&csi, &rf));
        assert_between(sinr_on_air(&csi, &rf, &bb, 1) * NOISE / ANTENNAS, 0.5, 1);
        rig_stop(self);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        rig_test(a_priority_moves_power_to_its_user),
        rig_test(a_user_has_its_own_noise),
        rig_test(the_header_noise_sets_the_configured_list_aside),
        rig_test(white_error_is_added_to_the_noise),
        rig_test(saa_keeps_interference_out_of_a_coloured_error),
        rig_test(bad_records_are_refused),
        rig_test(a_favoured_user_is_served_beside_one_40_db_stronger),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
