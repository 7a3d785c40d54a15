#include "scene.h"

static hbf_status update(hbf_tracker *tracker, hbf_complex first, hbf_complex second)
{
    const hbf_complex csi[] = {first, second};
    return hbf_tracker_update(tracker, &HBF_BLOCK(.values = csi, .subbands = 1, .users = 1));
}

static void assert_covariance(const hbf_tracker *tracker, double q00, zcomplex q01, double q11)
{
    hbf_complex q[4];
    hbf_tracker_covariance(tracker, q);
    assert_near(cabs(q[0] - q00) + cabs(q[1] - q01) + cabs(q[2] - conj(q01)) + cabs(q[3] - q11), 0,
                1e-6);
}

static void old_blocks_fade_by_the_forgetting_factor(void **state)
{
    hbf_tracker *tracker = NULL;
    assert_int_equal(hbf_tracker_create(&tracker, 2, 0.5), HBF_OK);
    assert_covariance(tracker, 0, 0, 0);
    assert_int_equal(update(tracker, 3, 3 * I), HBF_OK);
    assert_covariance(tracker, 9, -9 * I, 9);
    assert_int_equal(update(tracker, 0, 3), HBF_OK);
    assert_covariance(tracker, 3, -3 * I, 9);
    hbf_tracker_destroy(tracker);
}

static void dropouts_do_not_poison_it(void **state)
{
    hbf_tracker *tracker = NULL;
    assert_int_equal(hbf_tracker_create(&tracker, 2, 1), HBF_OK);
    assert_int_equal(update(tracker, 2, 2), HBF_OK);
    assert_int_equal(update(tracker, NAN, INFINITY), HBF_ERROR_NOT_FINITE);
    assert_covariance(tracker, 4, 4, 4);
    assert_int_equal(update(tracker, NAN, 2), HBF_OK);
    assert_covariance(tracker, 2, 2, 4);
    hbf_tracker_destroy(tracker);
}

static void users_add_and_subbands_average(void **state)
{
    enum { SUBBANDS = 50, USERS = 3 };
    hbf_complex csi[SUBBANDS * USERS][2];
    for (size_t row = 0; row < COUNT_OF(csi); row++) {
        csi[row][0] = 1;
        csi[row][1] = row < COUNT_OF(csi) / 2 ? 2 : 0;
    }
    hbf_tracker *tracker = NULL;
    assert_int_equal(hbf_tracker_create(&tracker, 2, 0), HBF_OK);
    assert_int_equal(hbf_tracker_update(tracker, &HBF_BLOCK(.values = csi[0], .subbands = SUBBANDS,
                                                            .users = USERS)),
                     HBF_OK);
    assert_covariance(tracker, USERS, USERS, 2 * USERS);
    hbf_tracker_destroy(tracker);
    assert_int_equal(hbf_tracker_create(&tracker, 2, 1.5), HBF_ERROR_ARGUMENT);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(old_blocks_fade_by_the_forgetting_factor),
        cmocka_unit_test(dropouts_do_not_poison_it),
        cmocka_unit_test(users_add_and_subbands_average),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
