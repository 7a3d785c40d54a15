#include "scene.h"

static hbf_channel *create(hbf_channel_model model)
{
    hbf_channel *channel = NULL;
    assert_int_equal(hbf_channel_create(&channel, &model), HBF_OK);
    return channel;
}

static void a_draw_depends_on_seed_and_number_alone(void **state)
{
    hbf_complex csi[3][8];
    for (unsigned i = 0; i < 3; i++) {
        hbf_channel *channel = create(
            HBF_CHANNEL_MODEL(.antennas = 4, .users = 2, .subbands = 1, .paths = 3, .seed = i / 2));
        for (unsigned detour = 0; detour < i; detour++)
            hbf_channel_fade(channel);
        hbf_channel_draw(channel, 9);
        hbf_channel_csi(channel, csi[i]);
        hbf_channel_destroy(channel);
    }
    assert_memory_equal(csi[0], csi[1], sizeof csi[0]);
    assert_memory_not_equal(csi[0], csi[2], sizeof csi[0]);
}

static void one_path_follows_its_drifting_angle(void **state)
{
    hbf_channel *channel = create(
        HBF_CHANNEL_MODEL(.antennas = 8, .users = 1, .subbands = 1, .paths = 1, .drift = 0.001));
    double angles[2];
    for (unsigned i = 0; i < 2; i++) {
        hbf_complex csi[8];
        hbf_channel_angles(channel, &angles[i]);
        hbf_channel_csi(channel, csi);
        for (unsigned n = 0; n < 8; n++)
            assert_near(cabs(csi[n] / csi[0] - phasor(-M_PI * n * sin(angles[i]))), 0, 1e-5);
        hbf_channel_advance(channel, 100);
    }
    assert_between(fabs(remainder(angles[1] - angles[0], 2 * M_PI)), 1e-6, 0.1);
    hbf_channel_destroy(channel);
}

static void fading_averages_to_the_covariance(void **state)
{
    hbf_channel *channel = create(
        HBF_CHANNEL_MODEL(.antennas = 6, .users = 2, .subbands = 4, .paths = 3, .max_delay = 3));
    hbf_tracker *tracker = NULL;
    assert_int_equal(hbf_tracker_create(&tracker, 6, 1), HBF_OK);
    for (unsigned i = 0; i < 5000; i++) {
        hbf_complex csi[4 * 2 * 6];
        hbf_channel_fade(channel);
        hbf_channel_csi(channel, csi);
        assert_int_equal(
            hbf_tracker_update(tracker, &HBF_BLOCK(.values = csi, .subbands = 4, .users = 2)),
            HBF_OK);
    }
    hbf_complex measured[36];
    hbf_complex expected[36];
    hbf_tracker_covariance(tracker, measured);
    hbf_channel_covariance(channel, expected);
    assert_near(crealf(expected[0]), 2, 1e-6);
    for (unsigned at = 0; at < 36; at++)
        assert_near(cabsf(measured[at] - expected[at]), 0, 0.06);
    hbf_tracker_destroy(tracker);
    hbf_channel_destroy(channel);
}

/* In time it is Clarke's J0; over subbands, the transform of four equally likely delays. */
static void correlation_follows_doppler_and_delay(void **state)
{
    enum { DRAWS = 20000, SUBBANDS = 16 };
    hbf_channel *channel = create(HBF_CHANNEL_MODEL(.antennas = 1, .users = 1, .subbands = SUBBANDS,
                                                    .paths = 4, .max_delay = 3, .doppler = 0.01));
    zcomplex in_time = 0;
    zcomplex in_frequency = 0;
    for (unsigned draw = 0; draw < DRAWS; draw++) {
        hbf_complex before[SUBBANDS];
        hbf_complex after[SUBBANDS];
        hbf_channel_draw(channel, draw);
        hbf_channel_csi(channel, before);
        hbf_channel_advance(channel, 25);
        hbf_channel_csi(channel, after);
        in_time += after[0] * conj(before[0]) / DRAWS;
        in_frequency += before[2] * conj(before[0]) / DRAWS;
    }
    zcomplex expected = 0;
    for (unsigned delay = 0; delay <= 3; delay++)
        expected += phasor(-2 * M_PI * 2 * delay / SUBBANDS) / 4;
    assert_near(cabs(in_time - j0(2 * M_PI * 0.01 * 25)), 0, 0.03);
    assert_near(cabs(in_frequency - expected), 0, 0.03);
    hbf_channel_destroy(channel);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_draw_depends_on_seed_and_number_alone),
        cmocka_unit_test(one_path_follows_its_drifting_angle),
        cmocka_unit_test(fading_averages_to_the_covariance),
        cmocka_unit_test(correlation_follows_doppler_and_delay),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
