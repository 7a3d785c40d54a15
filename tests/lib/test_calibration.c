/* Real phase shifters, dead antennas, power limits, and more users than chains. */
#include <stdlib.h>
#include <string.h>

#include "core/random.h"
#include "scene.h"

enum { N = 24, M = 4, STATES = 48, BLOCKS = 12 };

static hbf_complex offsets[N * M], table[N * M * STATES];

/* Offsets all round the circle. The table lags, in uneven steps, with a ripple in its gain. */
static void make_hardware(double gain)
{
    hbf_random random = hbf_random_start(4, 0);
    for (unsigned element = 0; element < N * M; element++) {
        offsets[element] = (hbf_complex)(gain * phasor(2 * M_PI * hbf_random_uniform(&random)));
        for (unsigned code = 0; code < STATES; code++) {
            const double angle = 2 * M_PI * code / STATES;
            table[element * STATES + code] =
                (hbf_complex)((1 + 0.05 * cos(3 * angle)) *
                              phasor(-angle + 0.4 * sin(angle + element)));
        }
    }
}

static hbf_complex true_state(const hbf_calibration *hardware, unsigned element, unsigned code)
{
    if (code == HBF_CODE_OPEN)
        return 0;
    const hbf_complex response =
        hardware->table ? hardware->table[hardware->table_per_element * element * STATES + code]
                        : (hbf_complex)phasor((hardware->lag ? -2 : 2) * M_PI * code / STATES);
    return response * (hardware->offsets ? hardware->offsets[element] : 1);
}

/* The mean rate when the library is `told` one thing, and its codes go into `hardware`. */
static double rate_on(const hbf_calibration *hardware, const hbf_calibration *told,
                      hbf_connection connection, hbf_method method)
{
    double sum = 0;
    for (uint64_t seed = 0; seed < BLOCKS; seed++) {
        scene s;
        scene_open(&s, (scene_plan){N, M, 3, 1, connection, STATES, method, seed, told});
        scene_steer(&s);
        scene_precode(&s);
        hbf_complex analog[N * M];
        for (unsigned element = 0; element < N * M; element++) {
            analog[element] = true_state(hardware, element, hbf_setting_codes(s.setting)[element]);
            if (told == hardware)
                assert_near(cabsf(analog[element] - hbf_setting_matrix(s.setting)[element]), 0,
                            1e-6 * cabsf(analog[element]));
        }
        assert_between(scene_power(&s, 0), 0.999, 1);
        assert_int_equal(hbf_rate_hybrid(&s.block, N, M, analog, s.weights, s.rates), HBF_OK);
        sum += s.rates[0] + s.rates[1] + s.rates[2];
        scene_close(&s);
    }
    return sum / BLOCKS;
}

static void known_faults_cost_under_one_percent(void **state)
{
    const hbf_calibration ideal = HBF_CALIBRATION(.lag = false);
    const hbf_calibration kinds[] = {
        HBF_CALIBRATION(.lag = true), HBF_CALIBRATION(.offsets = offsets),
        HBF_CALIBRATION(.offsets = offsets, .table = table),
        HBF_CALIBRATION(.offsets = offsets, .table = table, .table_per_element = true)};
    for (unsigned i = 0; i < 6; i++) {
        const double best = rate_on(&ideal, &ideal, i % 3, i / 3);
        for (size_t kind = 0; kind < COUNT_OF(kinds); kind++) {
            make_hardware(kind == 2 ? 1e-3 : 1);
            assert_between(rate_on(&kinds[kind], &kinds[kind], i % 3, i / 3), 0.99 * best,
                           1.02 * best);
            assert_between(rate_on(&kinds[kind], &ideal, i % 3, i / 3), 0, 0.3 * best);
        }
    }
}

/* With fixed subarrays these take out the whole of chain 0. */
static void dead_antennas_are_open_and_the_rest_serve(void **state)
{
    const bool dead[N] = {true, true, true, true, true, true, [13] = true};
    const hbf_calibration masked = HBF_CALIBRATION(.dead = dead),
                          ideal = HBF_CALIBRATION(.lag = false);
    for (hbf_connection connection = 0; connection < 3; connection++) {
        assert_between(rate_on(&masked, &masked, connection, HBF_METHOD_REFINED) /
                           rate_on(&ideal, &ideal, connection, HBF_METHOD_REFINED),
                       0.8, 0.99);
        scene s;
        scene_open(&s, (scene_plan){N, M, 3, 2, connection, STATES, .calibration = &masked});
        scene_steer(&s);
        uint16_t codes[N * M];
        memcpy(codes, hbf_setting_codes(s.setting), sizeof codes);
        for (unsigned at = 0; at < N * M; at++)
            assert_true(!dead[at / M] || codes[at] == HBF_CODE_OPEN);
        const double rate = scene_precode(&s);
        assert_int_equal(hbf_setting_load_codes(s.setting, codes), HBF_OK);
        assert_near(scene_precode(&s), rate, 0);
        codes[0] = 0;
        assert_int_equal(hbf_setting_load_codes(s.setting, codes), HBF_ERROR_ARGUMENT);
        scene_close(&s);
    }
}

static void bad_calibrations_are_refused(void **state)
{
    const hbf_complex zero[2] = {1, 0}, nan[2] = {1, NAN}, fine[2] = {1, I};
    const hbf_calibration bad[] = {HBF_CALIBRATION(.offsets = zero), HBF_CALIBRATION(.table = nan),
                                   HBF_CALIBRATION(.dead = (bool[]){true, true}),
                                   HBF_CALIBRATION(.antenna_limit = -1),
                                   HBF_CALIBRATION(.chain_limit = NAN)};
    hbf_array *array;
    assert_int_equal(hbf_array_create(&array, 2, 1, HBF_CONNECTION_FULL, 2), HBF_OK);
    for (size_t i = 0; i < COUNT_OF(bad); i++)
        assert_int_equal(hbf_array_calibrate(array, &bad[i]), HBF_ERROR_ARGUMENT);
    assert_false(hbf_array_is_calibrated(array));
    assert_int_equal(hbf_array_calibrate(array, &HBF_CALIBRATION(.table = fine)), HBF_OK);
    assert_true(hbf_array_is_calibrated(array));
    hbf_array_destroy(array);
}

/* The mean over subbands, at the most loaded antenna or in the most loaded chain. */
static double highest_power(const scene *s, bool of_antennas)
{
    const unsigned rows = s->plan.subbands * s->plan.users;
    double highest = 0;
    for (unsigned place = 0; place < (of_antennas ? N : M); place++) {
        double power = 0;
        for (unsigned row = 0; row < rows; row++) {
            zcomplex sent = 0;
            for (unsigned chain = 0; chain < M; chain++)
                sent += (zcomplex)s->weights[row * M + chain] *
                        (of_antennas ? hbf_setting_matrix(s->setting)[place * M + chain]
                                     : chain == place);
            power += abs2(sent) / s->plan.subbands;
        }
        highest = fmax(highest, power);
    }
    return highest;
}

static void antenna_and_chain_limits_are_met_with_no_waste(void **state)
{
    for (unsigned i = 0; i < 6; i++) {
        const bool of_antennas = i % 2;
        const double limit = of_antennas ? 0.8 / N : 0.5 / N / M;
        scene s;
        scene_open(&s, (scene_plan){N, M, 3, 21, i / 2, STATES, .seed = i,
                                    .calibration =
                                        &HBF_CALIBRATION(.antenna_limit = of_antennas ? limit : 1,
                                                         .chain_limit = of_antennas ? 0 : limit)});
        scene_steer(&s);
        const double rate = scene_precode(&s);
        assert_between(highest_power(&s, of_antennas), 0.999 * limit, limit);
        assert_between(hbf_power_load(s.setting, 21, 3, s.weights), 0.999, 1);
        const float *predicted = hbf_digital_rates(s.digital);
        assert_between(predicted[0] + predicted[1] + predicted[2], 0.8 * rate, 1.001 * rate);
        scene_close(&s);
    }
}

static void the_power_check_agrees_with_f_and_sees_bad_weights(void **state)
{
    for (uint64_t seed = 0; seed < 60; seed++) {
        scene s;
        scene_open(&s, scene_random_plan(seed, seed % 2));
        scene_steer(&s);
        scene_precode(&s);
        const unsigned last = s.plan.subbands - 1;
        float *power = calloc(s.plan.subbands, sizeof *power);
        s.weights[0] *= 3;
        hbf_power_by_subband(s.setting, s.plan.subbands, s.plan.users, s.weights, power);
        for (unsigned subband = 0; subband <= last; subband++)
            assert_near(power[subband], scene_power(&s, subband), 1e-4 * power[subband]);
        s.weights[scene_weight_count(&s) - 1] = NAN;
        hbf_power_by_subband(s.setting, s.plan.subbands, s.plan.users, s.weights, power);
        assert_false(isfinite(power[last]));
        free(power);
        scene_close(&s);
    }
}

static unsigned users_served(const scene *s)
{
    unsigned served = 0;
    for (unsigned user = 0; user < s->plan.users; user++) {
        const bool has_weight =
            cblas_scnrm2((int)s->plan.chains, s->weights + user * s->plan.chains, 1) > 0;
        assert_int_equal(has_weight, hbf_digital_rates(s->digital)[user] > 0);
        served += has_weight;
    }
    return served;
}

static void the_subset_is_nearly_the_best_of_all(void **state)
{
    double picked = 0, best = 0;
    for (uint64_t seed = 0; seed < 60; seed++) {
        scene s;
        scene_open(
            &s, (scene_plan){N, 3, 7, 1, .phase_states = STATES, .method = seed % 2, .seed = seed});
        s.block.noise = seed % 3 ? 0.1 : 0.001;
        picked += scene_precode(&s);
        assert_in_range(users_served(&s), 1, 3);
        double most = 0;
        for (unsigned subset = 0; subset < 1U << 7U; subset++) {
            float priority[7];
            for (unsigned user = 0; user < 7; user++)
                priority[user] = (float)(subset >> user & 1U);
            s.block.priority = priority;
            most = __builtin_popcount(subset) == 3 ? fmax(most, scene_precode(&s)) : most;
        }
        best += most;
        scene_close(&s);
    }
    assert_between(picked, 0.985 * best, 1.001 * best);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(known_faults_cost_under_one_percent),
        cmocka_unit_test(dead_antennas_are_open_and_the_rest_serve),
        cmocka_unit_test(bad_calibrations_are_refused),
        cmocka_unit_test(antenna_and_chain_limits_are_met_with_no_waste),
        cmocka_unit_test(the_power_check_agrees_with_f_and_sees_bad_weights),
        cmocka_unit_test(the_subset_is_nearly_the_best_of_all),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
