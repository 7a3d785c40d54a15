/* The digital stage under CSI error: the cheap form and SAA. */
#include <string.h>

#include "core/random.h"
#include "scene.h"

enum { N = 16, M = 8, K = 3, SUBBANDS = 2 };

/* Each user's error lies along one direction, with a mean power of 0.2 an entry. */
typedef struct errors {
    hbf_complex direction[K][N];
    hbf_complex covariance[K][N][N];
} errors;

static void draw_errors(errors *e, uint64_t seed)
{
    hbf_random random = hbf_random_start(seed, 2);
    for (unsigned k = 0; k < K; k++) {
        for (unsigned n = 0; n < N; n++)
            e->direction[k][n] = (hbf_complex)(sqrt(0.2) * hbf_random_gaussian(&random));
        for (unsigned at = 0; at < N * N; at++)
            e->covariance[k][at / N][at % N] =
                e->direction[k][at / N] * conjf(e->direction[k][at % N]);
    }
}

/* The mean sum rate of the scene's weights on fresh draws; of white error, as strong, for NULL. */
static double rate_under(scene *s, const errors *e)
{
    hbf_complex truth[SUBBANDS * K][N];
    hbf_random random = hbf_random_start(99, 0);
    s->block.values = truth[0];
    double sum = 0;
    for (unsigned draw = 0; draw < 200; draw++) {
        for (unsigned row = 0; row < SUBBANDS * K; row++) {
            const hbf_complex gain = (hbf_complex)hbf_random_gaussian(&random);
            for (unsigned n = 0; n < N; n++)
                truth[row][n] = s->csi[row * N + n] +
                                (e ? gain * e->direction[row % K][n]
                                   : (hbf_complex)(sqrt(0.2) * hbf_random_gaussian(&random)));
        }
        sum += scene_sum_rate(s) / 200;
    }
    s->block.values = s->csi;
    return sum;
}

static double predicted(const scene *s)
{
    const float *rates = hbf_digital_rates(s->digital);
    return rates[0] + rates[1] + rates[2];
}

static void saa_steers_clear_of_coloured_error(void **state)
{
    for (uint64_t seed = 0; seed < 5; seed++) {
        scene s;
        errors e;
        scene_open(&s, (scene_plan){N, M, K, SUBBANDS, .seed = seed});
        draw_errors(&e, seed);
        s.block.noise = 0.01;
        scene_steer(&s);
        s.block.error_covariance = e.covariance[0][0];
        scene_precode(&s);
        const double cheap = rate_under(&s, &e);

        assert_int_equal(hbf_digital_set_draws(s.digital, 32), HBF_OK);
        scene_precode(&s);
        const double sampled = rate_under(&s, &e);
        assert_between(sampled / cheap, 1.1, INFINITY);
        assert_near(predicted(&s) / sampled, 1, 0.03);
        for (unsigned subband = 0; subband < SUBBANDS; subband++)
            assert_between(scene_power(&s, subband), 0.999, 1);
        scene_close(&s);
    }
}

/* Weights that fit their few draws would leak more than the cheap form's on fresh ones. */
static void few_draws_of_white_error_lose_nothing(void **state)
{
    static const float VARIANCE[K] = {0.2F, 0.2F, 0.2F};
    static const unsigned DRAWS[] = {0, 1, 8, 32};
    double rates[COUNT_OF(DRAWS)] = {0};
    for (unsigned run = 0; run < 5 * COUNT_OF(DRAWS); run++) {
        scene s;
        scene_open(&s, (scene_plan){N, M, K, SUBBANDS, .seed = run / COUNT_OF(DRAWS)});
        s.block.noise = 0.001;
        s.block.error_variance = VARIANCE;
        scene_steer(&s);
        assert_int_equal(hbf_digital_set_draws(s.digital, DRAWS[run % COUNT_OF(DRAWS)]), HBF_OK);
        scene_precode(&s);
        rates[run % COUNT_OF(DRAWS)] += rate_under(&s, NULL);
        scene_close(&s);
    }
    for (unsigned index = 1; index < COUNT_OF(DRAWS); index++)
        assert_between(rates[index] / rates[0], 0.995, 1.1);
}

/* Through the beams, the error e becomes e F. */
static void effective_csi_takes_the_error_through_the_beams(void **state)
{
    scene s;
    errors e;
    scene_open(&s, (scene_plan){N, M, K, SUBBANDS, .seed = 1});
    draw_errors(&e, 1);
    scene_steer(&s);
    hbf_complex effective[SUBBANDS * K][M] = {0};
    hbf_complex direction[K][M] = {0};
    hbf_complex covariance[K][M][M];
    for (unsigned row = 0; row < SUBBANDS * K; row++) {
        for (unsigned at = 0; at < N * M; at++) {
            effective[row][at % M] += s.csi[row * N + at / M] * hbf_setting_matrix(s.setting)[at];
            if (row < K)
                direction[row][at % M] +=
                    e.direction[row][at / M] * hbf_setting_matrix(s.setting)[at];
        }
    }
    for (unsigned at = 0; at < K * M * M; at++)
        covariance[at / (M * M)][at / M % M][at % M] =
            direction[at / (M * M)][at / M % M] * conjf(direction[at / (M * M)][at % M]);

    s.block.error_covariance = e.covariance[0][0];
    hbf_block block = s.block;
    block.input = HBF_INPUT_EFFECTIVE;
    block.values = effective[0];
    block.error_covariance = covariance[0][0];
    for (unsigned draws = 0; draws <= 16; draws += 16) {
        assert_int_equal(hbf_digital_set_draws(s.digital, draws), HBF_OK);
        scene_precode(&s);
        const double expected = predicted(&s);
        assert_int_equal(hbf_digital_execute(s.digital, s.setting, &block, s.weights), HBF_OK);
        assert_near(predicted(&s), expected, 0.01);
    }
    scene_close(&s);
}

static void a_white_covariance_is_a_variance(void **state)
{
    static const float VARIANCE[K] = {0.5F, 0, 0.1F};
    static hbf_complex covariance[K][N][N];
    for (unsigned at = 0; at < K * N; at++)
        covariance[at / N][at % N][at % N] = VARIANCE[at / N];
    for (unsigned draws = 0; draws <= 16; draws += 16) {
        scene s;
        scene_open(&s, (scene_plan){N, M, K, SUBBANDS, .seed = 2});
        assert_int_equal(hbf_digital_set_draws(s.digital, draws), HBF_OK);
        scene_precode(&s);
        const double exact = predicted(&s);
        s.block.error_variance = VARIANCE;
        scene_precode(&s);
        const double expected = predicted(&s);
        assert_between(expected, 0, exact - 1);
        s.block.error_variance = NULL;
        s.block.error_covariance = covariance[0][0];
        scene_precode(&s);
        assert_near(predicted(&s), expected, 0.01);
        scene_close(&s);
    }
}

static void saa_survives_bad_input(void **state)
{
    scene s;
    errors e;
    scene_open(&s, (scene_plan){N, M, K, SUBBANDS, .seed = 3});
    draw_errors(&e, 3);
    assert_int_equal(hbf_digital_set_draws(s.digital, HBF_MAX_DRAWS + 1), HBF_ERROR_ARGUMENT);
    assert_int_equal(hbf_digital_set_draws(s.digital, 5), HBF_OK);
    s.block.error_covariance = e.covariance[0][0];
    memset(s.csi, 0, sizeof(hbf_complex) * K * N);
    scene_row(&s, 1, 0)[0] = NAN;
    for (int exponent = -40; exponent <= 40; exponent += 20) {
        s.block.noise = pow(10, exponent);
        scene_precode(&s);
        assert_int_equal(hbf_digital_dropouts(s.digital), 1);
        assert_near(scene_power(&s, 0), 0, 0);
        assert_between(scene_power(&s, 1), 0.999, 1);
    }
    e.covariance[1][2][2] = -100;
    assert_int_equal(hbf_digital_execute(s.digital, s.setting, &s.block, s.weights),
                     HBF_ERROR_COVARIANCE);
    e.covariance[1][2][2] = NAN;
    assert_int_equal(hbf_digital_execute(s.digital, s.setting, &s.block, s.weights),
                     HBF_ERROR_NOT_FINITE);
    scene_close(&s);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(saa_steers_clear_of_coloured_error),
        cmocka_unit_test(few_draws_of_white_error_lose_nothing),
        cmocka_unit_test(effective_csi_takes_the_error_through_the_beams),
        cmocka_unit_test(a_white_covariance_is_a_variance),
        cmocka_unit_test(saa_survives_bad_input),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
