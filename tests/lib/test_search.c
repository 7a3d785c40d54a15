/* The refined analog stage. */
#include <lapacke.h>
#include <stdlib.h>
#include <string.h>

#include "analog/analog.h"
#include "scene.h"

static double steer_and_precode(scene *s)
{
    scene_steer(s);
    return scene_precode(s);
}

/* The objective in plain double precision, from P H = F (F' F)^-1 F' H and LAPACK. */
static double plain_value(const hbf_objective *objective, const hbf_point *point)
{
    enum { N = 24, M = 5, MOST = 10 };
    const int users = (int)objective->users;
    zcomplex beams[N * M];
    zcomplex gram[M * M];
    for (unsigned at = 0; at < N * M; at++)
        beams[at] = hbf_columns_get(point->beams, objective->height, at % N, at / N);
    multiply(M, M, N, ADJOINT, beams, PLAIN, beams, gram);
    assert_int_equal(LAPACKE_zpotrf(LAPACK_COL_MAJOR, 'L', M, gram, M), 0);

    double value = 0;
    for (unsigned first = 0; first < objective->subbands * users; first += users) {
        zcomplex channel[N * MOST];
        zcomplex seen[M * MOST];
        zcomplex system[MOST * MOST];
        for (int at = 0; at < N * users; at++)
            channel[at] =
                hbf_columns_get(objective->channel, objective->height, at % N, first + at / N) *
                (objective->by_user ? sqrt(point->share[first + at / N]) : 1);
        multiply(M, users, N, ADJOINT, beams, PLAIN, channel, seen);
        LAPACKE_ztrtrs(LAPACK_COL_MAJOR, 'L', 'N', 'N', M, users, gram, M, seen, M);
        multiply(users, users, M, ADJOINT, seen, PLAIN, seen, system);
        for (int k = 0; k < users; k++)
            system[k * (users + 1)] += 1;
        LAPACKE_zpotrf(LAPACK_COL_MAJOR, 'L', users, system, users);
        if (objective->by_user)
            LAPACKE_zpotri(LAPACK_COL_MAJOR, 'L', users, system, users);
        for (int k = 0; k < users; k++)
            value += log(creal(system[k * (users + 1)])) *
                     (objective->by_user ? -objective->priority[k] : 2);
    }
    return value / objective->subbands;
}

static void assert_value_and_slopes_are_plain(hbf_search *search)
{
    hbf_objective *objective = &search->objective;
    hbf_point *point = &search->current;
    hbf_random random = hbf_random_start(7, 0);
    hbf_start_from_targets(search);
    for (unsigned at = 0; at < 24 * 5; at++)
        hbf_columns_set(point->beams, objective->height, at % 24, at / 24,
                        hbf_columns_get(point->beams, objective->height, at % 24, at / 24) *
                            phasor(2 * hbf_random_uniform(&random)));
    hbf_shares_reset(search);
    assert_near(point->value, plain_value(objective, point), 2e-3);

    hbf_climb_restart(search);
    objective->kernel->slopes(objective->height, 5, point->beams, point->pull, point->stiffness,
                              search->movable, search->slope, search->reach);
    for (unsigned at = 0; at < 24 * 5; at += 7) {
        const zcomplex entry = hbf_columns_get(point->beams, objective->height, at % 24, at / 24);
        double difference = 0;
        for (int side = -1; side <= 1; side += 2) {
            hbf_columns_set(point->beams, objective->height, at % 24, at / 24,
                            entry * phasor(side * 0.01));
            difference += side * plain_value(objective, point) / 0.02;
        }
        hbf_columns_set(point->beams, objective->height, at % 24, at / 24, entry);
        assert_near(2 * search->slope[at % 24 + at / 24 * objective->height], difference,
                    2e-4 + 5e-3 * fabs(difference));
    }
}

static void every_kernel_finds_the_plain_value_and_slopes(void **state)
{
    static const float PRIORITY[] = {1, 4, 2};
    for (size_t i = 0; i < 4 * COUNT_OF(KERNELS); i++) {
        if (!hbf_kernel_find(KERNELS[i / 4]))
            continue;
        setenv("HBF_KERNEL", KERNELS[i / 4], 1);
        scene s;
        scene_open(&s,
                   (scene_plan){24, 5, 3, 3, i % 2 ? HBF_CONNECTION_DYNAMIC : HBF_CONNECTION_FULL,
                                .seed = i});
        hbf_complex covariance[24 * 24];
        hbf_channel_covariance(s.channel, covariance);
        s.block.priority = PRIORITY;
        if (i % 4 >= 2)
            s.block = HBF_BLOCK(.input = HBF_INPUT_COVARIANCE, .values = covariance, .users = 3,
                                .noise = 0.1);
        scene_steer(&s);
        assert_value_and_slopes_are_plain(&s.analog->search);
        scene_close(&s);
    }
    unsetenv("HBF_KERNEL");
}

static void the_objective_never_falls_as_it_climbs(void **state)
{
    for (uint64_t seed = 0; seed < 30; seed++) {
        scene s;
        scene_open(&s, scene_random_plan(seed, HBF_METHOD_REFINED));
        scene_steer(&s);
        hbf_search *search = &s.analog->search;
        hbf_start_from_targets(search);
        hbf_shares_reset(search);
        hbf_climb_restart(search);
        for (unsigned round = 0; round < 8; round++) {
            const double before = search->current.value;
            if (s.plan.connection == HBF_CONNECTION_DYNAMIC)
                hbf_rewire(search);
            hbf_climb(search, 3);
            hbf_shares_adapt(search, true);
            hbf_objective_evaluate(&search->objective, &search->current);
            assert_between(search->current.value, before, INFINITY);
        }
        scene_close(&s);
    }
}

static void it_beats_the_paper_on_any_array(void **state)
{
    double total[2] = {0};
    for (uint64_t seed = 0; seed < 100; seed++) {
        double rate[2];
        for (unsigned method = 0; method < 2; method++) {
            scene s;
            scene_open(&s, scene_random_plan(seed, (hbf_method)method));
            total[method] += rate[method] = steer_and_precode(&s);
            scene_close(&s);
        }
        assert_between(rate[HBF_METHOD_REFINED], 0.97 * rate[HBF_METHOD_SUBSPACE], INFINITY);
    }
    assert_between(total[HBF_METHOD_REFINED] / total[HBF_METHOD_SUBSPACE], 1.05, INFINITY);
}

static void two_chains_a_user_reach_the_fully_digital_rate(void **state)
{
    for (uint64_t seed = 0; seed < 10; seed++) {
        scene s;
        scene_open(&s, (scene_plan){40, 6 + seed % 3, 3, 1, .seed = seed});
        assert_between(steer_and_precode(&s) / scene_fully_digital_rate(&s), 0.999, 1.0001);
        scene_close(&s);
    }
}

/* Two users have eight paths between them. */
static void a_chain_a_path_reaches_it_from_the_covariance(void **state)
{
    for (uint64_t seed = 0; seed < 10; seed++) {
        scene s;
        scene_open(&s, (scene_plan){64, 8, 2, 1, .seed = seed});
        hbf_complex covariance[64 * 64];
        hbf_channel_covariance(s.channel, covariance);
        const hbf_block block = HBF_BLOCK(.input = HBF_INPUT_COVARIANCE, .values = covariance,
                                          .users = 2, .noise = 0.1);
        assert_int_equal(hbf_analog_execute(s.analog, &block, NULL, s.setting), HBF_OK);
        assert_between(scene_precode(&s) / scene_fully_digital_rate(&s), 0.99, 1.0001);
        scene_close(&s);
    }
}

static void a_still_channel_gives_still_codes(void **state)
{
    for (uint64_t seed = 0; seed < 40; seed++) {
        scene s;
        scene_open(&s, (scene_plan){32, 4, 4, 1 + seed % 2 * 4, (hbf_connection)(seed % 3),
                                    seed % 4 ? 64 : 4, .seed = seed});
        hbf_setting *next = NULL;
        assert_int_equal(hbf_setting_create(&next, s.array), HBF_OK);
        assert_int_equal(hbf_analog_execute(s.analog, &s.block, next, s.setting), HBF_OK);
        assert_between(hbf_analog_gain(s.analog), 0.1, INFINITY);
        for (unsigned repeat = 0; repeat < 2; repeat++) {
            assert_int_equal(hbf_analog_execute(s.analog, &s.block, s.setting, next), HBF_OK);
            assert_memory_equal(hbf_setting_codes(next), hbf_setting_codes(s.setting),
                                sizeof(uint16_t) * 32 * 4);
            assert_near(hbf_analog_gain(s.analog), 0, 0);
        }

        /* For a new channel, the gain is what the digital stage then finds. */
        hbf_channel_fade(s.channel);
        hbf_channel_csi(s.channel, s.csi);
        const double stale = scene_precode(&s);
        assert_int_equal(hbf_analog_execute(s.analog, &s.block, s.setting, next), HBF_OK);
        assert_int_equal(hbf_setting_load_codes(s.setting, hbf_setting_codes(next)), HBF_OK);
        assert_near((1 + hbf_analog_gain(s.analog)) * stale / scene_precode(&s), 1, 0.05);
        hbf_setting_destroy(next);
        scene_close(&s);
    }
}

static void steer_on_a_balanced_covariance(scene *s)
{
    hbf_tracker *tracker = NULL;
    hbf_complex covariance[32 * 32];
    assert_int_equal(hbf_tracker_create(&tracker, 32, 1), HBF_OK);
    hbf_tracker_set_balanced(tracker, true);
    assert_int_equal(hbf_tracker_update(tracker, &s->block), HBF_OK);
    hbf_tracker_covariance(tracker, covariance);
    hbf_tracker_destroy(tracker);
    const hbf_block block = HBF_BLOCK(.input = HBF_INPUT_COVARIANCE, .values = covariance,
                                      .users = 4, .noise = s->block.noise);
    assert_int_equal(hbf_analog_execute(s->analog, &block, NULL, s->setting), HBF_OK);
}

/* The weak users keep most of what they would get if the strong one were not there at all. */
static void weak_users_are_served_beside_one_40_db_stronger(void **state)
{
    static const float PRIORITY[2][4] = {{0, 1, 1, 1}, {0.2F, 1, 1, 1}};
    for (uint64_t seed = 0; seed < 12; seed++) {
        double weak[2];
        for (unsigned with_strong = 0; with_strong < 2; with_strong++) {
            scene s;
            scene_open(&s, (scene_plan){32, 4, 4, seed % 2 ? 16 : 1, (hbf_connection)(seed % 3), 64,
                                        .seed = seed});
            scene_scale_user(&s, 0, 100);
            s.block.priority = PRIORITY[with_strong];
            if (seed < 6)
                scene_steer(&s);
            else
                steer_on_a_balanced_covariance(&s);
            scene_precode(&s);
            weak[with_strong] = s.rates[1] + s.rates[2] + s.rates[3];
            assert_between(fmin(s.rates[1], fmin(s.rates[2], s.rates[3])), 1, INFINITY);
            scene_close(&s);
        }
        assert_between(weak[1] / weak[0], 0.7, INFINITY);
    }
}

static void error_variance_counts_as_noise(void **state)
{
    static const float ERROR[] = {0.5F, 0, 0.25F};
    static const float NOISE[] = {0.625F, 0.125F, 0.375F};
    scene s;
    scene_open(&s, (scene_plan){16, 4, 3, 5, .phase_states = 64});
    s.block.noise = 0.125;
    s.block.error_variance = ERROR;
    steer_and_precode(&s);
    hbf_complex with_error[5 * 3 * 4];
    memcpy(with_error, s.weights, sizeof with_error);
    s.block.error_variance = NULL;
    s.block.user_noise = NOISE;
    steer_and_precode(&s);
    assert_memory_equal(s.weights, with_error, sizeof with_error);
    scene_close(&s);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_kernel_finds_the_plain_value_and_slopes),
        cmocka_unit_test(the_objective_never_falls_as_it_climbs),
        cmocka_unit_test(it_beats_the_paper_on_any_array),
        cmocka_unit_test(two_chains_a_user_reach_the_fully_digital_rate),
        cmocka_unit_test(a_chain_a_path_reaches_it_from_the_covariance),
        cmocka_unit_test(a_still_channel_gives_still_codes),
        cmocka_unit_test(weak_users_are_served_beside_one_40_db_stronger),
        cmocka_unit_test(error_variance_counts_as_noise),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
