/* The QAM link against closed forms. */
#include "radio/qam_link.h"
#include "support/unit.h"

#include <complex.h>

enum { BLOCKS = 2000, QPSK = 0 };

/* Two users, antennas and chains. F is not symmetric, and c F is the identity. */
static const hbf_complex ANALOG[] = {1, I, 0, 1};
static const hbf_complex CSI[] = {1, -I, 0, 1};

static void run_link(const hbf_complex *weights, double noise, uint64_t seed, link_tally *tallies)
{
    qam_link *link = qam_link_create(&(qam_link_plan){.antennas = 2,
                                                      .chains = 2,
                                                      .users = 2,
                                                      .subbands = 1,
                                                      .modulation = QPSK,
                                                      .symbols = 32,
                                                      .noise = noise,
                                                      .seed = seed});
    assert_non_null(link);
    for (unsigned block = 0; block < BLOCKS; block++)
        qam_link_execute(link, weights, ANALOG, CSI, tallies);
    qam_link_destroy(link);
}

static void noise_alone_gives_the_textbook_figures(void **state)
{
    const double snr = 4;
    link_tally tallies[2] = {0};
    run_link((hbf_complex[]){0.5F * I, 0, 0, -0.5F}, 0.25 / snr, 1, tallies);
    for (unsigned user = 0; user < 2; user++) {
        assert_int_equal(tallies[user].bits, BLOCKS * 32 * 2);
        assert_near(link_tally_sinr_db(&tallies[user]), 10 * log10(snr), 0.06);
        assert_near(link_tally_evm(&tallies[user]), 1 / sqrt(snr), 0.005);
        assert_near(link_tally_error_rate(&tallies[user]), erfc(sqrt(snr / 2)) / 2, 0.002);
    }
}

static void interference_reaches_only_the_user_that_it_leaks_to(void **state)
{
    link_tally tallies[2] = {0};
    run_link((hbf_complex[]){0.5F, 0.05F, 0, 0.5F}, 0.25e-6, 1, tallies);
    assert_near(link_tally_sinr_db(&tallies[0]), 60, 0.2);
    assert_near(link_tally_sinr_db(&tallies[1]), 20, 0.2);
}

static void a_user_who_is_switched_off_gets_no_bits(void **state)
{
    link_tally tallies[2] = {0};
    run_link((hbf_complex[]){1, 0, 0, 1e-6F}, 0.01, 1, tallies);
    assert_int_equal(tallies[0].slots_on, BLOCKS);
    assert_int_equal(tallies[1].slots, BLOCKS);
    assert_int_equal(tallies[1].bits, 0);
    assert_true(link_tally_rate(&tallies[1]) == 0);
}

static void the_seed_decides_the_noise(void **state)
{
    const hbf_complex weights[] = {0.5F, 0, 0, 0.5F};
    link_tally tallies[3][2] = {0};
    run_link(weights, 0.1, 7, tallies[0]);
    run_link(weights, 0.1, 7, tallies[1]);
    run_link(weights, 0.1, 8, tallies[2]);
    assert_true(tallies[0][0].error_energy == tallies[1][0].error_energy);
    assert_true(tallies[0][0].error_energy != tallies[2][0].error_energy);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(noise_alone_gives_the_textbook_figures),
        cmocka_unit_test(interference_reaches_only_the_user_that_it_leaks_to),
        cmocka_unit_test(a_user_who_is_switched_off_gets_no_bits),
        cmocka_unit_test(the_seed_decides_the_noise),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
