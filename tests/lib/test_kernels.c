/* Every kernel that this processor runs, against the double-precision oracle. */
#include <stdlib.h>
#include <string.h>

#include "kernels/kernel.h"
#include "scene.h"

static const hbf_method METHODS[] = {HBF_METHOD_REFINED, HBF_METHOD_SUBSPACE};

static int force_kernel(void **state)
{
    return setenv("HBF_KERNEL", *state, 1);
}

static void skip_unless_it_runs(void **state)
{
    if (!hbf_kernel_find(*state))
        skip();
}

static void assert_matches_oracle(scene *s, double tolerance)
{
    const double expected = scene_precode_by_oracle(
        s, hbf_rules_for_block(s->plan.method, s->plan.users, s->plan.chains));
    const double rate = scene_precode(s);
    assert_near(rate, expected, tolerance * expected);
    for (unsigned subband = 0; subband < s->plan.subbands; subband++)
        assert_between(scene_power(s, subband), 0.999, 1);
    /* No user is planned for an SNR above 120 dB, so from 110 dB a prediction is only a floor. */
    const double margin = 0.01 + tolerance * rate;
    for (unsigned user = 0; user < s->plan.users; user++) {
        const double size = cblas_scnrm2((int)s->plan.antennas, scene_row(s, 0, user), 1);
        const double least = size * size < 1e11 * s->block.noise ? s->rates[user] - margin : 0;
        assert_between(hbf_digital_rates(s->digital)[user], least, s->rates[user] + margin);
    }
}

static void random_sizes_match(void **state)
{
    skip_unless_it_runs(state);
    unsigned subbands = 0;
    unsigned fallbacks = 0;
    for (uint64_t seed = 0; seed < 240; seed++) {
        scene s;
        scene_open(&s, scene_random_plan(seed / 2, METHODS[seed % 2]));
        assert_string_equal(hbf_digital_kernel(s.digital), *state);
        s.block.noise = pow(10, 2 - (double)(seed % 5));
        scene_steer(&s);
        assert_matches_oracle(&s, 1e-3);
        subbands += s.plan.subbands;
        fallbacks += hbf_digital_fallbacks(s.digital);
        scene_close(&s);
    }
    /* Otherwise the oracle would only have been compared with itself. */
    assert_between(fallbacks, 0, 0.01 * subbands);
}

static void specialised_and_largest_sizes_match(void **state)
{
    static const unsigned SIZES[][4] = {{32, 4, 4, 273},   {128, 8, 4, 33}, {64, 8, 8, 33},
                                        {256, 16, 16, 17}, {48, 6, 5, 17},  {1024, 64, 64, 2},
                                        {8, 2, 2, 4096}};
    skip_unless_it_runs(state);
    for (size_t i = 0; i < 2 * COUNT_OF(SIZES); i++) {
        const unsigned *size = SIZES[i / 2];
        scene s;
        scene_open(&s, (scene_plan){size[0], size[1], size[2], size[3], .phase_states = 64,
                                    .method = METHODS[i % 2], .seed = i});
        assert_matches_oracle(&s, 1e-3);
        assert_int_equal(hbf_digital_fallbacks(s.digital), 0);
        scene_close(&s);
    }
}

static void priorities_and_user_noise_match(void **state)
{
    static const float PRIORITY[] = {1, 8, 0, 0.5F};
    static const float NOISE[] = {0, 3, 0.01F, 0.5F};
    skip_unless_it_runs(state);
    for (size_t i = 0; i < COUNT_OF(METHODS); i++) {
        scene s;
        scene_open(&s, (scene_plan){32, 6, 4, 19, .method = METHODS[i]});
        s.block.priority = PRIORITY;
        s.block.user_noise = NOISE;
        scene_steer(&s);
        assert_matches_oracle(&s, 1e-3);
        assert_int_equal(hbf_digital_fallbacks(s.digital), 0);
        assert_near(s.rates[2], 0, 1e-6);
        scene_close(&s);
    }
}

/* Each case spoils user 1, at SNRs from -40 to 60 dB. */
static void hard_channels_match(void **state)
{
    static const struct {
        float own, of_user_0;
    } MIXES[] = {{0, 1}, {0, 0}, {1e-6F, 1}, {1e-3F, 1}, {1e-2F, 1}, {1e-4F, 0}, {1e4F, 0}};
    skip_unless_it_runs(state);
    for (size_t i = 0; i < 2 * COUNT_OF(MIXES); i++) {
        scene s;
        scene_open(&s, (scene_plan){16, 4, 4, 19, .method = METHODS[i % 2], .seed = i});
        scene_steer(&s);
        for (unsigned subband = 0; subband < s.plan.subbands; subband++) {
            hbf_complex *row = scene_row(&s, subband, 1);
            for (unsigned n = 0; n < s.plan.antennas; n++)
                row[n] = MIXES[i / 2].own * row[n] +
                         MIXES[i / 2].of_user_0 * scene_row(&s, subband, 0)[n];
        }
        for (int snr_db = -40; snr_db <= 60; snr_db += 10) {
            s.block.noise = pow(10, -snr_db / 10.0);
            assert_matches_oracle(&s, 1e-2);
        }
        scene_close(&s);
    }
}

static void more_users_than_chains_match(void **state)
{
    skip_unless_it_runs(state);
    for (size_t i = 0; i < COUNT_OF(METHODS); i++) {
        scene s;
        scene_open(&s, (scene_plan){16, 3, 7, 19, .method = METHODS[i]});
        scene_steer(&s);
        assert_matches_oracle(&s, 1e-3);
        scene_close(&s);
    }
}

static void a_bad_subband_leaves_its_neighbours_alone(void **state)
{
    skip_unless_it_runs(state);
    scene s;
    scene_open(&s, (scene_plan){16, 4, 4, 20, .phase_states = 64});
    scene_steer(&s);
    scene_precode(&s);
    hbf_complex before[20][4 * 4];
    memcpy(before, s.weights, sizeof before);

    memset(scene_row(&s, 3, 0), 0, sizeof(hbf_complex) * 4 * 16);
    scene_row(&s, 5, 2)[7] = NAN;
    scene_row(&s, 18, 0)[0] = 3e38F;
    scene_precode(&s);
    for (size_t subband = 0; subband < 20; subband++) {
        if (subband != 3 && subband != 5 && subband != 18)
            assert_memory_equal(s.weights + subband * 16, before[subband], sizeof before[0]);
        assert_between(scene_power(&s, subband), subband == 3 ? 0 : 0.999, subband != 3);
    }
    assert_int_equal(hbf_digital_dropouts(s.digital), 1);
    assert_int_equal(hbf_digital_fallbacks(s.digital), 2);
    scene_close(&s);
}

#define ON_KERNEL(test, name) \
    { \
        name ": " #test, test, force_kernel, NULL, name \
    }
#define TESTS_OF(name) \
    ON_KERNEL(random_sizes_match, name), ON_KERNEL(specialised_and_largest_sizes_match, name), \
        ON_KERNEL(priorities_and_user_noise_match, name), ON_KERNEL(hard_channels_match, name), \
        ON_KERNEL(more_users_than_chains_match, name), \
        ON_KERNEL(a_bad_subband_leaves_its_neighbours_alone, name)

int main(void)
{
    const struct CMUnitTest tests[] = {
#ifdef __aarch64__
        TESTS_OF("neon"),
#else
        TESTS_OF("generic"),
        TESTS_OF("wide"),
        TESTS_OF("avx2"),
        TESTS_OF("avx512"),
#endif
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
