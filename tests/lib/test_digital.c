/* What the digital stage promises, whichever kernel runs it. */
#include <stdlib.h>
#include <string.h>

#include "scene.h"

static void one_user_gets_the_matched_filter(void **state)
{
    scene s;
    scene_open(&s, (scene_plan){8, 8, 1, 1, .seed = 3});
    double gain = 0;
    for (unsigned antenna = 0; antenna < 8; antenna++)
        gain += abs2(s.csi[antenna]);
    assert_near(scene_precode(&s), log2(1 + gain / s.block.noise), 1e-4);
    assert_near(scene_fully_digital_rate(&s), log2(1 + gain / s.block.noise), 1e-6);
    scene_close(&s);
}

/* Without interference the best powers are known: water-filling gives 0.875 and 0.125. */
static void the_bound_water_fills_orthogonal_users(void **state)
{
    const hbf_complex csi[3][3] = {{2, 0, 0}, {0, I, 0}, {0, 0, 0.1F}};
    double rates[3];
    assert_int_equal(
        hbf_rate_fully_digital(&HBF_BLOCK(.values = csi[0], .subbands = 1, .users = 3, .noise = 1),
                               3, rates),
        HBF_OK);
    assert_near(rates[0], log2(1 + 4 * 0.875), 2e-3);
    assert_near(rates[1], log2(1 + 0.125), 2e-3);
    assert_near(rates[2], 0, 1e-6);
}

static void the_rate_never_falls_between_rounds(void **state)
{
    for (uint64_t seed = 0; seed < 30; seed++) {
        scene s;
        scene_open(&s, scene_random_plan(seed, HBF_METHOD_REFINED));
        double last = 0;
        for (unsigned rounds = 0; rounds < 8; rounds++) {
            const double rate = scene_precode_by_oracle(
                &s, (hbf_rules){.max_rounds = rounds, .selects = seed % 3 != 0});
            assert_between(rate, last * (1 - 1e-5), INFINITY);
            last = rate;
        }
        scene_close(&s);
    }
}

/* R-WMMSE alone stays at serving both, each at an SINR of 1. */
static void of_two_users_in_one_direction_one_is_switched_off(void **state)
{
    static const float WITHOUT_USER_1[] = {1, 0, 1, 1};
    scene s;
    scene_open(&s, (scene_plan){16, 4, 4, 1, .seed = 5});
    scene_steer(&s);
    memcpy(scene_row(&s, 0, 1), scene_row(&s, 0, 0), 16 * sizeof(hbf_complex));
    s.block.noise = 1e-3;
    const double rate = scene_precode(&s);
    assert_between(fmin(s.rates[0], s.rates[1]), 0, 1e-6);
    assert_between(scene_precode_by_oracle(&s, (hbf_rules){.tolerance = 1e-3, .max_rounds = 30}), 0,
                   rate - 3);
    s.block.priority = WITHOUT_USER_1;
    assert_near(scene_precode(&s), rate, 0.05);
    scene_close(&s);
}

static void scale_does_not_matter(void **state)
{
    for (uint64_t seed = 0; seed < 40; seed++) {
        scene s;
        scene_open(&s, scene_random_plan(seed / 2, (hbf_method)(seed % 2)));
        scene_steer(&s);
        const double expected = scene_precode(&s);
        const unsigned fallbacks = hbf_digital_fallbacks(s.digital);
        /* Powers of two near 1e-15 and 1e15, so that the input itself is not rounded anew. */
        const float amplitude = seed % 4 < 2 ? 0x1p-50F : 0x1p50F;
        for (unsigned user = 0; user < s.plan.users; user++)
            scene_scale_user(&s, user, amplitude);
        s.block.noise *= (double)amplitude * amplitude;
        scene_steer(&s);
        assert_near(scene_precode(&s), expected, 1e-4 * expected);
        assert_int_equal(hbf_digital_fallbacks(s.digital), fallbacks);
        scene_close(&s);
    }
}

static void the_order_of_users_does_not_matter(void **state)
{
    for (uint64_t seed = 0; seed < 12; seed++) {
        scene s;
        scene_open(&s, (scene_plan){32, 4, 4, 1, (hbf_connection)(seed % 3), 64,
                                    (hbf_method)(seed % 2), seed});
        scene_steer(&s);
        scene_precode(&s);
        double before[4];
        memcpy(before, s.rates, sizeof before);
        cblas_cswap(32, scene_row(&s, 0, 0), 1, scene_row(&s, 0, 3), 1);
        scene_steer(&s);
        scene_precode(&s);
        assert_near(s.rates[0], before[3], 0.02);
        assert_near(s.rates[1], before[1], 0.02);
        assert_near(s.rates[3], before[0], 0.02);
        scene_close(&s);
    }
}

static void effective_csi_gives_the_same_rate(void **state)
{
    for (uint64_t seed = 0; seed < 20; seed++) {
        scene s;
        scene_open(&s, scene_random_plan(seed, HBF_METHOD_REFINED));
        scene_steer(&s);
        const double expected = scene_precode(&s);
        hbf_complex *effective = calloc(scene_weight_count(&s), sizeof *effective);
        for (size_t at = 0; at < scene_weight_count(&s); at++)
            for (size_t n = 0; n < s.plan.antennas; n++)
                effective[at] +=
                    s.csi[at / s.plan.chains * s.plan.antennas + n] *
                    hbf_setting_matrix(s.setting)[n * s.plan.chains + at % s.plan.chains];
        hbf_block block = s.block;
        block.input = HBF_INPUT_EFFECTIVE;
        block.values = effective;
        memset(s.weights, 0, scene_weight_count(&s) * sizeof *s.weights);
        assert_int_equal(hbf_digital_execute(s.digital, s.setting, &block, s.weights), HBF_OK);
        assert_near(scene_sum_rate(&s), expected, 1e-3 * expected);
        free(effective);
        scene_close(&s);
    }
}

static void a_dropout_counts_as_zero(void **state)
{
    scene s;
    scene_open(&s, (scene_plan){16, 4, 3, 21, .seed = 1});
    for (size_t at = 5; at < scene_csi_count(&s); at += 16)
        s.csi[at] = 0;
    const double expected = scene_precode(&s);
    for (size_t at = 5; at < scene_csi_count(&s); at += 16)
        s.csi[at] = at % 3 ? NAN : INFINITY;
    assert_near(scene_precode(&s), expected, 1e-6);
    assert_int_equal(hbf_digital_dropouts(s.digital), 21 * 3);
    assert_int_equal(hbf_digital_fallbacks(s.digital), 0);

    for (size_t at = 0; at < scene_csi_count(&s); at++)
        s.csi[at] = NAN;
    assert_int_equal(hbf_digital_execute(s.digital, s.setting, &s.block, s.weights),
                     HBF_ERROR_NOT_FINITE);
    scene_close(&s);
}

static void any_snr_gives_unit_power(void **state)
{
    for (uint64_t seed = 0; seed < 20; seed++) {
        scene s;
        scene_open(&s, scene_random_plan(seed / 2, (hbf_method)(seed % 2)));
        for (int snr_db = -400; snr_db <= 400; snr_db += 50) {
            s.block.noise = pow(10, -snr_db / 10.0);
            scene_steer(&s);
            scene_precode(&s);
            assert_between(scene_power(&s, 0), 0.999, 1);
        }
        scene_close(&s);
    }
}

static void bad_arguments_are_refused(void **state)
{
    static const float NO_PRIORITY[] = {0, 0};
    static const float NEGATIVE[] = {1, -1};
    scene s;
    scene_open(&s, (scene_plan){8, 2, 2, 1, .seed = 1});
    hbf_block bad[7];
    for (size_t i = 0; i < COUNT_OF(bad); i++)
        bad[i] = s.block;
    bad[0].users = 3;
    bad[1].subbands = 0;
    bad[2].noise = 0;
    bad[3].noise = NAN;
    bad[4].priority = NO_PRIORITY;
    bad[5].user_noise = NEGATIVE;
    bad[6].input = HBF_INPUT_COVARIANCE;
    for (size_t i = 0; i < COUNT_OF(bad); i++)
        assert_int_equal(hbf_digital_execute(s.digital, s.setting, &bad[i], s.weights),
                         HBF_ERROR_ARGUMENT);

    /* A caller built before `priority` existed does not have it read. */
    bad[4].struct_size = offsetof(hbf_block, priority);
    assert_int_equal(hbf_digital_execute(s.digital, s.setting, &bad[4], s.weights), HBF_OK);

    hbf_array *array = NULL;
    setenv("HBF_KERNEL", "mmx", 1);
    assert_int_equal(hbf_array_create(&array, 2, 2, HBF_CONNECTION_FULL, 0), HBF_ERROR_KERNEL);
    unsetenv("HBF_KERNEL");
    scene_close(&s);
}

/* No block meets a budget of a picosecond, and every block meets one of an hour. */
static void a_budget_bounds_the_rounds(void **state)
{
    scene s;
    scene_open(&s, (scene_plan){32, 4, 4, 200, .phase_states = 64, .seed = 3});
    s.block.noise = 3;
    const double unbounded = scene_precode(&s);
    hbf_digital_set_budget(s.digital, 3600);
    assert_near(scene_precode(&s), unbounded, 0);
    hbf_digital_set_budget(s.digital, 1e-12);
    scene_precode(&s);
    const double hurried = scene_precode(&s);
    assert_between(hurried, 0.5 * unbounded, 0.99 * unbounded);
    assert_between(scene_power(&s, 199), 0.999, 1);
    assert_near(scene_precode_by_oracle(&s, (hbf_rules){.max_rounds = 0}), hurried, 1e-3 * hurried);
    hbf_digital_set_budget(s.digital, 0);
    assert_near(scene_precode(&s), unbounded, 0);
    scene_close(&s);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_budget_bounds_the_rounds),
        cmocka_unit_test(one_user_gets_the_matched_filter),
        cmocka_unit_test(the_bound_water_fills_orthogonal_users),
        cmocka_unit_test(the_rate_never_falls_between_rounds),
        cmocka_unit_test(of_two_users_in_one_direction_one_is_switched_off),
        cmocka_unit_test(scale_does_not_matter),
        cmocka_unit_test(the_order_of_users_does_not_matter),
        cmocka_unit_test(effective_csi_gives_the_same_rate),
        cmocka_unit_test(a_dropout_counts_as_zero),
        cmocka_unit_test(any_snr_gives_unit_power),
        cmocka_unit_test(bad_arguments_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
