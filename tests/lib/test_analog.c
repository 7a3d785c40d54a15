/* What the analog stage promises, for either method. */
#include <stdlib.h>
#include <string.h>

#include "scene.h"

static void assert_fits_the_hardware(const scene *s)
{
    const scene_plan *plan = &s->plan;
    const hbf_complex *matrix = hbf_setting_matrix(s->setting);
    const uint16_t *codes = hbf_setting_codes(s->setting);
    unsigned driven[HBF_MAX_CHAINS] = {0};
    for (unsigned antenna = 0; antenna < plan->antennas; antenna++) {
        unsigned wires = 0;
        for (unsigned chain = 0; chain < plan->chains; chain++) {
            const unsigned at = antenna * plan->chains + chain;
            if (matrix[at] == 0) {
                assert_true(!codes || codes[at] == HBF_CODE_OPEN);
                continue;
            }
            wires++;
            driven[chain]++;
            assert_near(cabsf(matrix[at]), 1, 1e-6);
            if (codes) {
                assert_in_range(codes[at], 0, plan->phase_states - 1);
                assert_near(cabs(matrix[at] - phasor(2 * M_PI * codes[at] / plan->phase_states)), 0,
                            1e-6);
            }
            if (plan->connection == HBF_CONNECTION_FIXED)
                assert_in_range(antenna, chain * plan->antennas / plan->chains,
                                (chain + 1) * plan->antennas / plan->chains - 1);
        }
        assert_int_equal(wires, plan->connection == HBF_CONNECTION_FULL ? plan->chains : 1);
    }
    for (unsigned chain = 0; chain < plan->chains && plan->connection != HBF_CONNECTION_FULL;
         chain++)
        assert_int_equal(driven[chain], (chain + 1) * plan->antennas / plan->chains -
                                            chain * plan->antennas / plan->chains);
}

static void every_setting_fits_the_hardware(void **state)
{
    for (uint64_t seed = 0; seed < 200; seed++) {
        scene s;
        scene_open(&s, scene_random_plan(seed / 2, (hbf_method)(seed % 2)));
        assert_fits_the_hardware(&s);
        scene_steer(&s);
        assert_fits_the_hardware(&s);

        hbf_complex covariance[50 * 50];
        hbf_channel_covariance(s.channel, covariance);
        s.block.input = HBF_INPUT_COVARIANCE;
        s.block.values = covariance;
        scene_steer(&s);
        assert_fits_the_hardware(&s);
        scene_close(&s);
    }
}

static double gain_towards(const scene *s, double angle)
{
    zcomplex received = 0;
    for (unsigned n = 0; n < s->plan.antennas; n++)
        received += phasor(-M_PI * n * sin(angle)) * hbf_setting_matrix(s->setting)[n];
    return cabs(received) / s->plan.antennas;
}

static void the_beam_is_not_mirrored(void **state)
{
    const double angle = 0.5;
    for (unsigned i = 0; i < 4; i++) {
        scene s;
        scene_open(&s,
                   (scene_plan){16, 1, 1, 1, .phase_states = 64, .method = (hbf_method)(i % 2)});
        hbf_complex covariance[16][16];
        for (unsigned n = 0; n < 16; n++)
            s.csi[n] = (hbf_complex)phasor(-M_PI * n * sin(angle));
        for (unsigned at = 0; at < 16 * 16; at++)
            covariance[at / 16][at % 16] = s.csi[at / 16] * conjf(s.csi[at % 16]);
        if (i >= 2)
            s.block = HBF_BLOCK(.input = HBF_INPUT_COVARIANCE, .values = covariance[0], .noise = 1);
        scene_steer(&s);
        assert_between(gain_towards(&s, angle), 0.99, 1.001);
        assert_between(gain_towards(&s, -angle), 0, 0.1);

        double share = 0;
        assert_int_equal(hbf_analog_captured(s.analog, &s.block, s.setting, &share), HBF_OK);
        assert_near(share, pow(gain_towards(&s, angle), 2), 1e-5);
        scene_close(&s);
    }
}

/* Two orthogonal users, each loud on its own antennas. */
static void dynamic_subarrays_follow_the_energy(void **state)
{
    const hbf_complex csi[2][4] = {{0.2F, 2, 0, 2 * I}, {1, -0.1F, -1, 0}};
    scene s;
    scene_open(&s, (scene_plan){4, 2, 2, 1, HBF_CONNECTION_DYNAMIC, 4, HBF_METHOD_SUBSPACE});
    s.block.values = csi[0];
    scene_steer(&s);
    const uint16_t expected[4][2] = {
        {HBF_CODE_OPEN, 0}, {0, HBF_CODE_OPEN}, {HBF_CODE_OPEN, 2}, {3, HBF_CODE_OPEN}};
    assert_memory_equal(hbf_setting_codes(s.setting), expected, sizeof expected);
    scene_close(&s);
}

static void repeated_beams_carry_no_weight(void **state)
{
    scene s;
    scene_open(&s, (scene_plan){32, 4, 2, 1, .method = HBF_METHOD_SUBSPACE});
    scene_steer(&s);
    scene_precode(&s);
    for (unsigned at = 0; at < 8; at++)
        assert_int_equal(s.weights[at] == 0, at % 4 >= 2);
    scene_close(&s);
}

/* Few subbands take the small eigenproblem, many the large one, and the tracker a third way. */
static void csi_and_its_covariance_steer_alike(void **state)
{
    for (unsigned subbands = 1; subbands < 30; subbands += 7) {
        scene s;
        scene_open(
            &s, (scene_plan){24, 3, 3, subbands, .method = HBF_METHOD_SUBSPACE, .seed = subbands});
        scene_steer(&s);
        hbf_complex expected[24 * 3];
        memcpy(expected, hbf_setting_matrix(s.setting), sizeof expected);

        hbf_tracker *tracker = NULL;
        hbf_complex covariance[24 * 24];
        assert_int_equal(hbf_tracker_create(&tracker, 24, 1), HBF_OK);
        assert_int_equal(hbf_tracker_update(tracker, &s.block), HBF_OK);
        hbf_tracker_covariance(tracker, covariance);
        hbf_tracker_destroy(tracker);
        s.block = HBF_BLOCK(.input = HBF_INPUT_COVARIANCE, .values = covariance, .noise = 1);
        scene_steer(&s);
        for (size_t at = 0; at < COUNT_OF(expected); at++)
            assert_near(cabsf(hbf_setting_matrix(s.setting)[at] - expected[at]), 0, 1e-3);
        scene_close(&s);
    }
}

static void a_bad_covariance_leaves_the_setting(void **state)
{
    static const struct {
        hbf_complex covariance[4];
        hbf_status status;
    } CASES[] = {
        {{1, 0, 0, NAN}, HBF_ERROR_NOT_FINITE},
        {{0, 0, 0, 0}, HBF_ERROR_NO_SIGNAL},
        {{1, 0.5F * I, 0.5F * I, 1}, HBF_ERROR_COVARIANCE},
        {{1, 2, 2, 1}, HBF_ERROR_COVARIANCE},
        {{-1, 0, 0, -1}, HBF_ERROR_COVARIANCE},
        {{1, 1.0002F * I, -1.0001F * I, 1}, HBF_OK},
    };
    for (size_t i = 0; i < 2 * COUNT_OF(CASES); i++) {
        scene s;
        scene_open(&s, (scene_plan){2, 1, 1, 1, .phase_states = 8, .method = (hbf_method)(i % 2)});
        const hbf_block block =
            HBF_BLOCK(.input = HBF_INPUT_COVARIANCE, .values = CASES[i / 2].covariance, .noise = 1);
        assert_int_equal(hbf_analog_execute(s.analog, &block, NULL, s.setting),
                         CASES[i / 2].status);
        const uint16_t *codes = hbf_setting_codes(s.setting);
        assert_int_equal((codes[1] + 8 - codes[0]) % 8, CASES[i / 2].status == HBF_OK ? 2 : 0);
        scene_close(&s);
    }
}

static void empty_csi_is_refused(void **state)
{
    for (unsigned i = 0; i < 4; i++) {
        scene s;
        scene_open(&s, (scene_plan){8, 2, 2, i < 2 ? 1 : 9, .method = (hbf_method)(i % 2)});
        for (size_t at = 0; at < scene_csi_count(&s); at++)
            s.csi[at] = NAN;
        assert_int_equal(hbf_analog_execute(s.analog, &s.block, NULL, s.setting),
                         HBF_ERROR_NOT_FINITE);
        s.csi[3] = 0;
        assert_int_equal(hbf_analog_execute(s.analog, &s.block, NULL, s.setting),
                         HBF_ERROR_NO_SIGNAL);
        s.csi[3] = 1;
        scene_steer(&s);
        assert_fits_the_hardware(&s);
        scene_close(&s);
    }
}

static void the_largest_array_is_steered(void **state)
{
    scene s;
    scene_open(
        &s, (scene_plan){HBF_MAX_ANTENNAS, HBF_MAX_CHAINS, HBF_MAX_USERS, 1, .phase_states = 64});
    scene_steer(&s);
    assert_fits_the_hardware(&s);
    assert_between(scene_precode(&s) / scene_fully_digital_rate(&s), 0.9, 1);
    scene_close(&s);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_setting_fits_the_hardware),
        cmocka_unit_test(the_beam_is_not_mirrored),
        cmocka_unit_test(dynamic_subarrays_follow_the_energy),
        cmocka_unit_test(repeated_beams_carry_no_weight),
        cmocka_unit_test(csi_and_its_covariance_steer_alike),
        cmocka_unit_test(a_bad_covariance_leaves_the_setting),
        cmocka_unit_test(empty_csi_is_refused),
        cmocka_unit_test(the_largest_array_is_steered),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
