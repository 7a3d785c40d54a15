/* The OFDM link against the SINR that the digital stage predicts, which the daemon publishes. */
#include "radio/ofdm_link.h"
#include "support/unit.h"

#include <hbf/hbf.h>

enum { N = 16, M = 4, K = 3, MOST_SUBBANDS = 64, SYMBOLS_IN_ALL = 8192, QAM16 = 1 };

typedef struct scenario {
    unsigned subbands, max_delay, prefix;
    double snr_db;
    uint64_t seed;
} scenario;

/* Writes each user's measured SINR less its predicted one, in dB. */
static void measure_gaps(scenario s, double gaps[K])
{
    hbf_complex csi[MOST_SUBBANDS * K * N], weights[MOST_SUBBANDS * K * M];
    hbf_channel *channel;
    assert_int_equal(
        hbf_channel_create(&channel, &HBF_CHANNEL_MODEL(.antennas = N, .users = K,
                                                        .subbands = s.subbands, .paths = 4,
                                                        .max_delay = s.max_delay, .seed = s.seed)),
        HBF_OK);
    hbf_channel_csi(channel, csi);
    const hbf_block block = HBF_BLOCK(.subbands = s.subbands, .users = K, .values = csi,
                                      .noise = pow(10, -s.snr_db / 10));

    hbf_array *array;
    hbf_setting *setting;
    hbf_analog *analog;
    hbf_digital *digital;
    assert_int_equal(hbf_array_create(&array, N, M, HBF_CONNECTION_FULL, 64), HBF_OK);
    assert_int_equal(hbf_setting_create(&setting, array), HBF_OK);
    assert_int_equal(hbf_analog_create(&analog, array, HBF_METHOD_REFINED), HBF_OK);
    assert_int_equal(hbf_digital_create(&digital, array, HBF_METHOD_REFINED, K), HBF_OK);
    assert_int_equal(hbf_analog_execute(analog, &block, NULL, setting), HBF_OK);
    assert_int_equal(hbf_digital_execute(digital, setting, &block, weights), HBF_OK);

    const qam_link_plan plan = {N, M, K, s.subbands, QAM16, SYMBOLS_IN_ALL / s.subbands};
    ofdm_link *link = ofdm_link_create(&plan, s.prefix, s.max_delay);
    assert_non_null(link);
    link_tally tallies[K] = {0};
    ofdm_link_execute(link, weights, hbf_setting_matrix(setting), &block, s.seed, tallies);
    for (unsigned user = 0; user < K; user++)
        gaps[user] = link_tally_sinr_db(&tallies[user]) -
                     10 * log10(exp2((double)hbf_digital_rates(digital)[user]) - 1);

    ofdm_link_destroy(link);
    hbf_digital_destroy(digital);
    hbf_analog_destroy(analog);
    hbf_setting_destroy(setting);
    hbf_array_destroy(array);
    hbf_channel_destroy(channel);
}

static void assert_agreement(scenario s)
{
    double gaps[K];
    measure_gaps(s, gaps);
    for (unsigned user = 0; user < K; user++)
        assert_near(gaps[user], 0, 0.3);
}

static void each_user_measures_its_predicted_sinr(void **state)
{
    for (uint64_t seed = 0; seed < 4; seed++)
        for (int snr_db = 0; snr_db <= 40; snr_db += 10)
            assert_agreement((scenario){64, 8, 8, snr_db, seed});
}

static void any_number_of_subcarriers_will_do(void **state)
{
    static const unsigned COUNTS[] = {1, 2, 12, 37, 60};
    for (size_t at = 0; at < COUNT_OF(COUNTS); at++)
        assert_agreement((scenario){COUNTS[at], COUNTS[at] - 1, COUNTS[at], 20, at});
}

static void a_prefix_shorter_than_the_delays_costs_sinr(void **state)
{
    for (uint64_t seed = 0; seed < 4; seed++) {
        double none[K], half[K];
        measure_gaps((scenario){64, 16, 0, 30, seed}, none);
        measure_gaps((scenario){64, 16, 8, 30, seed}, half);
        for (unsigned user = 0; user < K; user++)
            assert_between(none[user], -INFINITY, fmin(half[user] - 1, -10));
    }
}

static void a_symbol_holds_its_prefix_and_the_delays(void **state)
{
    const qam_link_plan plan = {N, M, K, 16, QAM16, 1};
    assert_null(ofdm_link_create(&plan, 17, 4));
    assert_null(ofdm_link_create(&plan, 4, 16));
}

int main(void)
{
    hbf_blas_use_one_thread();
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_user_measures_its_predicted_sinr),
        cmocka_unit_test(any_number_of_subcarriers_will_do),
        cmocka_unit_test(a_prefix_shorter_than_the_delays_costs_sinr),
        cmocka_unit_test(a_symbol_holds_its_prefix_and_the_delays),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
