#include <string.h>

#include "scene.h"

enum { OPEN = HBF_CODE_OPEN };

static void impossible_arrays_are_refused(void **state)
{
    static const unsigned BAD[][3] = {{0, 0, 4},    {4, 0, 4}, {4, 5, 4},    {1025, 4, 4},
                                      {128, 65, 4}, {8, 2, 1}, {8, 2, 65536}};
    for (size_t i = 0; i < COUNT_OF(BAD); i++) {
        hbf_array *array = NULL;
        assert_int_equal(
            hbf_array_create(&array, BAD[i][0], BAD[i][1], HBF_CONNECTION_FULL, BAD[i][2]),
            HBF_ERROR_ARGUMENT);
        assert_null(array);
    }
}

static void codes_must_match_the_wiring(void **state)
{
    static const struct {
        uint16_t codes[8];
        bool fits[3]; /* full, fixed, dynamic */
    } CASES[] = {
        {{0, 1, 2, 3, 0, 1, 2, 0}, {true, false, false}},
        {{0, 1, 2, 4, 0, 1, 2, 0}, {false, false, false}},
        {{1, OPEN, 2, OPEN, OPEN, 3, OPEN, 0}, {false, true, true}},
        {{1, OPEN, OPEN, 2, 3, OPEN, OPEN, 0}, {false, false, true}},
        {{1, OPEN, 2, OPEN, 3, OPEN, OPEN, 0}, {false, false, false}},
    };
    for (size_t i = 0; i < 3 * COUNT_OF(CASES); i++) {
        scene s;
        scene_open(&s, (scene_plan){4, 2, 1, 1, (hbf_connection)(i % 3), .phase_states = 4});
        uint16_t before[8];
        memcpy(before, hbf_setting_codes(s.setting), sizeof before);
        const bool fits = CASES[i / 3].fits[i % 3];
        assert_int_equal(hbf_setting_load_codes(s.setting, CASES[i / 3].codes),
                         fits ? HBF_OK : HBF_ERROR_ARGUMENT);
        assert_memory_equal(hbf_setting_codes(s.setting), fits ? CASES[i / 3].codes : before,
                            sizeof before);
        scene_close(&s);
    }
}

/* Chain 1 repeats chain 0, and chain 3 is within one fine step of chain 2. */
static void a_singular_matrix_still_sends_unit_power(void **state)
{
    for (unsigned method = 0; method < 2; method++) {
        scene s;
        scene_open(&s,
                   (scene_plan){8, 4, 2, 5, .phase_states = 60000, .method = (hbf_method)method});
        uint16_t codes[8][4];
        for (unsigned n = 0; n < 8; n++) {
            codes[n][0] = codes[n][1] = (uint16_t)(n * 7000);
            codes[n][2] = (uint16_t)(n * n * 1000);
            codes[n][3] = (uint16_t)(codes[n][2] + n % 2);
        }
        assert_int_equal(hbf_setting_load_codes(s.setting, codes[0]), HBF_OK);
        assert_between(scene_precode(&s), 1, INFINITY);
        for (unsigned subband = 0; subband < 5; subband++)
            assert_between(scene_power(&s, subband), 0.999, 1);
        for (size_t at = 1; at < scene_weight_count(&s); at += 2)
            assert_true(s.weights[at] == 0);
        scene_close(&s);
    }
}

/* With as many chains as antennas the default beams span everything. */
static void the_default_beams_are_independent(void **state)
{
    scene s;
    scene_open(&s, (scene_plan){8, 8, 4, 3, .phase_states = 16});
    double share = 0;
    assert_int_equal(hbf_analog_captured(s.analog, &s.block, s.setting, &share), HBF_OK);
    assert_near(share, 1, 1e-6);
    assert_between(scene_precode(&s) / scene_fully_digital_rate(&s), 0.995, 1.0001);
    scene_close(&s);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(impossible_arrays_are_refused),
        cmocka_unit_test(codes_must_match_the_wiring),
        cmocka_unit_test(a_singular_matrix_still_sends_unit_power),
        cmocka_unit_test(the_default_beams_are_independent),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
