/* The test's one thread plays both the block thread and its observer. */
#include "support/unit.h"

#include "clock.h"
#include "pulse.h"

static const daemon_config SMALL = {.antennas = 32, .chains = 4};

static void compute_for(double duration_ns)
{
    const uint64_t start_ns = read_clock_ns(CLOCK_THREAD_CPUTIME_ID);
    while ((double)(read_clock_ns(CLOCK_THREAD_CPUTIME_ID) - start_ns) <= duration_ns)
        continue;
}

static void begin(pulse *heart, unsigned subbands)
{
    pulse_beat(heart);
    pulse_begin_block(heart, &HBF_BLOCK(.subbands = subbands, .users = 4), &SMALL);
    assert_true(pulse_felt(heart));
}

static void test_an_endless_loop_in_a_block_is_no_life(void **state)
{
    pulse heart = {.clock = CLOCK_THREAD_CPUTIME_ID};
    begin(&heart, 16);
    assert_true(heart.allowance_ns < NS_PER_S);
    compute_for(heart.allowance_ns);
    assert_false(pulse_felt(&heart));
    begin(&heart, 16);
}

static void test_the_allowance_ends_with_its_block(void **state)
{
    pulse heart = {.clock = CLOCK_THREAD_CPUTIME_ID};
    begin(&heart, HBF_MAX_SUBBANDS);
    compute_for(NS_PER_MS);
    assert_true(pulse_felt(&heart));
    pulse_beat(&heart);
    assert_true(pulse_felt(&heart));
    compute_for(NS_PER_MS);
    assert_false(pulse_felt(&heart));
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(test_an_endless_loop_in_a_block_is_no_life),
                                       cmocka_unit_test(test_the_allowance_ends_with_its_block)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
