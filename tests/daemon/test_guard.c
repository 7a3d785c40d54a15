/* The last guard, given weights that no working solver would make. */
#include "guard.h"
#include "support/unit.h"

#include <hbf/calibration.h>

/* One chain on four antennas, so a weight of 1/2 is unit power and a quarter at each antenna. */
static unsigned guarded(double antenna_limit, hbf_complex *weights, unsigned subbands)
{
    hbf_array *array;
    hbf_setting *setting;
    assert_int_equal(hbf_array_create(&array, 4, 1, HBF_CONNECTION_FULL, 4), HBF_OK);
    assert_int_equal(hbf_array_calibrate(array, &HBF_CALIBRATION(.antenna_limit = antenna_limit)),
                     HBF_OK);
    assert_int_equal(hbf_setting_create(&setting, array), HBF_OK);
    const unsigned silenced = guard_weights(setting, subbands, 1, 1, weights);
    hbf_setting_destroy(setting);
    hbf_array_destroy(array);
    return silenced;
}

static void only_bad_subbands_are_silenced(void **state)
{
    hbf_complex weights[] = {0.49F, NAN, 0.501F, INFINITY, 1e30F, -0.1F};
    assert_int_equal(guarded(0, weights, 6), 4);
    assert_memory_equal(weights, ((hbf_complex[]){0.49F, 0, 0, 0, 0, -0.1F}), sizeof weights);
}

static void an_overloaded_antenna_silences_the_block(void **state)
{
    hbf_complex weights[] = {0.4F, 0.2F};
    assert_int_equal(guarded(0.11, weights, 2), 0);
    assert_int_equal(guarded(0.09, weights, 2), 2);
    assert_true(weights[0] == 0 && weights[1] == 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(only_bad_subbands_are_silenced),
                                       cmocka_unit_test(an_overloaded_antenna_silences_the_block)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
