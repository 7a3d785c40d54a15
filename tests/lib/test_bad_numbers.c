/* Channels at the edge of what numbers can hold, through both stages. */
#include <stdlib.h>
#include <string.h>

#include "core/random.h"
#include "scene.h"

enum { SUBBANDS = 5 };

typedef enum flaw {
    NO_FLAW,
    IDENTICAL_USERS,
    SILENT_USER,
    ALL_ZERO,
    ILL_CONDITIONED,
    FAR_APART,
    MIXED_SCALES,
    SINGULAR_BEAMS,
    FLAWS
} flaw;

static void spoil(scene *s, flaw kind, float scale)
{
    hbf_random random = hbf_random_start(s->plan.seed, 7);
    for (unsigned subband = 0; subband < s->plan.subbands; subband++) {
        hbf_complex *first = scene_row(s, subband, 0), *second = scene_row(s, subband, 1);
        for (unsigned n = 0; n < s->plan.antennas; n++) {
            if (kind == IDENTICAL_USERS || kind == ILL_CONDITIONED)
                second[n] = first[n] + (kind == ILL_CONDITIONED ? 1e-6F : 0) * second[n];
            else if (kind == SILENT_USER || kind == FAR_APART)
                second[n] *= kind == FAR_APART ? 1e-4F : 0;
        }
    }
    for (size_t at = 0; at < scene_csi_count(s); at++)
        s->csi[at] *= kind == ALL_ZERO ? 0
                      : kind == MIXED_SCALES
                          ? powf(10, (float)(30 * hbf_random_uniform(&random) - 15))
                          : scale;
}

/* Two chains have the same beam, and a third differs from it in one code. */
static void make_singular(scene *s)
{
    const unsigned chains = s->plan.chains;
    uint16_t codes[16 * 16];
    memcpy(codes, hbf_setting_codes(s->setting), sizeof *codes * s->plan.antennas * chains);
    for (unsigned antenna = 0; antenna < s->plan.antennas; antenna++)
        codes[antenna * chains + 1] = codes[antenna * chains + 2] = codes[antenna * chains];
    codes[2] = (uint16_t)((codes[2] + 1) % s->plan.phase_states);
    assert_int_equal(hbf_setting_load_codes(s->setting, codes), HBF_OK);
}

static void assert_safe(const scene *s)
{
    float measured[SUBBANDS];
    hbf_power_by_subband(s->setting, s->plan.subbands, s->plan.users, s->weights, measured);
    for (unsigned subband = 0; subband < s->plan.subbands; subband++) {
        assert_between(scene_power(s, subband), 0, 1);
        assert_between(measured[subband], 0, 1);
    }
    for (unsigned user = 0; user < s->plan.users; user++)
        assert_between(hbf_digital_rates(s->digital)[user], 0, 100);
}

static void try_flaw(scene_plan plan, flaw kind, float scale)
{
    scene s;
    scene_open(&s, plan);
    spoil(&s, kind, scale);
    const double power = kind == MIXED_SCALES ? 1e29 : (double)scale * scale;
    for (int snr_db = -40; snr_db <= 200; snr_db += snr_db < 60 ? 20 : 70) {
        s.block.noise = power * pow(10, -snr_db / 10.0);
        assert_int_equal(hbf_analog_execute(s.analog, &s.block, NULL, s.setting),
                         kind == ALL_ZERO ? HBF_ERROR_NO_SIGNAL : HBF_OK);
        if (kind == SINGULAR_BEAMS && plan.connection == HBF_CONNECTION_FULL)
            make_singular(&s);
        const double expected =
            scene_precode_by_oracle(&s, hbf_rules_for_block(plan.method, plan.users, plan.chains));
        const double rate = scene_precode(&s);
        assert_safe(&s);
        if (snr_db <= 60 && fabs(rate - expected) > 0.01 * expected)
            fail_msg("flaw %d, seed %d at %d dB: %g against %g", kind, (int)plan.seed, snr_db, rate,
                     expected);
        assert_true(kind == ALL_ZERO || rate > 0);
        assert_near(scene_power(&s, 0), kind != ALL_ZERO, 1e-3);
    }
    scene_close(&s);
}

static void the_output_is_safe_and_near_the_oracle(void **state)
{
    static const unsigned SIZES[][3] = {{16, 4, 4}, {6, 6, 6}, {12, 6, 3}, {8, 3, 8}};
    static const float SCALES[] = {1, 1e-15F, 1e15F};
    static const unsigned STATES[] = {64, 2, 4096};
    for (unsigned seed = 0; seed < 4 * 3 * 2 * 3; seed++) {
        const unsigned *size = SIZES[seed % 4];
        for (flaw kind = NO_FLAW; kind < FLAWS; kind++)
            try_flaw((scene_plan){size[0], size[1], size[2], (seed + kind) % 2 ? SUBBANDS : 1,
                                  seed / 4 % 3, STATES[(seed + kind) % 3], seed / 12 % 2, seed},
                     kind, SCALES[seed / 24]);
    }
}

static void steering_on_a_covariance_ignores_its_scale(void **state)
{
    static const float SCALES[] = {1, 1e-30F, 1e30F};
    for (hbf_method method = 0; method <= HBF_METHOD_SUBSPACE; method++) {
        double first = 0;
        for (size_t i = 0; i < COUNT_OF(SCALES); i++) {
            scene s;
            scene_open(&s, (scene_plan){16, 4, 3, SUBBANDS, .phase_states = 64, .method = method});
            hbf_complex covariance[16 * 16];
            hbf_channel_covariance(s.channel, covariance);
            cblas_csscal(16 * 16, SCALES[i], covariance, 1);
            const hbf_block block = HBF_BLOCK(.input = HBF_INPUT_COVARIANCE, .users = 3,
                                              .values = covariance, .noise = 0.1 * SCALES[i]);
            assert_int_equal(hbf_analog_execute(s.analog, &block, NULL, s.setting), HBF_OK);
            double share;
            assert_int_equal(hbf_analog_captured(s.analog, &block, s.setting, &share), HBF_OK);
            first = i == 0 ? share : first;
            assert_near(share, first, 0.01);
            scene_close(&s);
        }
    }
}

static double likeness(const hbf_complex *a, const hbf_complex *b, int count)
{
    hbf_complex product;
    cblas_cdotc_sub(count, a, 1, b, 1, &product);
    return cabsf(product) / cblas_scnrm2(count, a, 1) / cblas_scnrm2(count, b, 1);
}

static void a_bad_block_does_not_poison_the_tracker(void **state)
{
    static const float BAD[] = {NAN, INFINITY, 3e37F};
    scene s;
    scene_open(&s, (scene_plan){16, 4, 3, SUBBANDS});
    for (size_t i = 0; i < COUNT_OF(BAD); i++) {
        hbf_tracker *tracker;
        hbf_complex before[16 * 16], after[16 * 16];
        assert_int_equal(hbf_tracker_create(&tracker, 16, 0.98), HBF_OK);
        hbf_tracker_set_balanced(tracker, true);
        hbf_channel_csi(s.channel, s.csi);
        for (unsigned block = 0; block < 100; block++)
            assert_int_equal(hbf_tracker_update(tracker, &s.block), HBF_OK);
        hbf_tracker_covariance(tracker, before);
        for (size_t at = 0; at < scene_csi_count(&s); at += 3)
            s.csi[at] = BAD[i];
        assert_int_equal(hbf_tracker_update(tracker, &s.block), HBF_OK);
        hbf_tracker_covariance(tracker, after);
        assert_between(likeness(before, after, 16 * 16), 0.95, 1.0001);
        hbf_tracker_destroy(tracker);
    }
    scene_close(&s);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_output_is_safe_and_near_the_oracle),
        cmocka_unit_test(steering_on_a_covariance_ignores_its_scale),
        cmocka_unit_test(a_bad_block_does_not_poison_the_tracker),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
