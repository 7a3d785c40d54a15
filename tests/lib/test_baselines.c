#include <lapacke.h>
#include <string.h>

#include "baselines/hui_cost.h"
#include "core/random.h"
#include "scene.h"

static const scene_plan SMALL = {.antennas = 16, .chains = 4, .users = 3, .subbands = 1, .seed = 1};

static hbf_baseline *create(const scene *s, hbf_baseline_method method)
{
    hbf_baseline *baseline;
    assert_int_equal(
        hbf_baseline_create(&baseline, s->array, method, s->plan.users, s->plan.subbands), HBF_OK);
    return baseline;
}

/* Puts F into the scene's setting, as it was written, and returns the sum rate. */
static double execute(scene *s, hbf_baseline *baseline)
{
    assert_int_equal(hbf_baseline_execute(baseline, &s->block, s->setting->matrix, s->weights),
                     HBF_OK);
    return scene_sum_rate(s);
}

static double solve(scene *s, hbf_baseline_method method, unsigned rounds)
{
    hbf_baseline *baseline = create(s, method);
    hbf_baseline_set_rounds(baseline, rounds);
    const double rate = execute(s, baseline);
    hbf_baseline_destroy(baseline);
    return rate;
}

static void draw_rayleigh(scene *s, hbf_random *random)
{
    for (size_t at = 0; at < scene_csi_count(s); at++)
        s->csi[at] = (hbf_complex)hbf_random_gaussian(random);
}

static void assert_fits_hardware(const scene *s)
{
    uint8_t wiring[HBF_MAX_ANTENNAS];
    hbf_wiring_fixed(s->array, wiring);
    for (unsigned at = 0; at < s->plan.antennas * s->plan.chains; at++) {
        const hbf_complex entry = s->setting->matrix[at];
        const bool wired = s->plan.connection == HBF_CONNECTION_FULL ||
                           wiring[at / s->plan.chains] == at % s->plan.chains;
        assert_near(cabsf(entry), wired, 1e-6);
        assert_near(remainder(cargf(entry) * s->plan.phase_states / (2 * M_PI), 1), 0, 1e-4);
    }
    for (unsigned subband = 0; subband < s->plan.subbands; subband++)
        assert_near(scene_power(s, subband), 1, 1e-3);
}

/* The plan nearest to a random one that a method can serve. */
static scene_plan plan_for(hbf_baseline_method method, uint64_t seed)
{
    scene_plan plan = scene_random_plan(seed, HBF_METHOD_REFINED);
    if (method != HBF_BASELINE_HUI || plan.connection == HBF_CONNECTION_DYNAMIC)
        plan.connection = HBF_CONNECTION_FULL;
    if (method == HBF_BASELINE_FC || method == HBF_BASELINE_PHASED_ZF)
        plan.subbands = 1;
    else if (seed % 5 == 0)
        plan.users = plan.chains + 2;
    plan.subbands = smaller(plan.subbands, 5);
    return plan;
}

static void results_fit_the_hardware_and_depend_on_the_snr_alone(void **state)
{
    for (hbf_baseline_method method = 0; method <= HBF_BASELINE_HUI; method++) {
        for (uint64_t seed = 0; seed < 30; seed++) {
            scene s;
            scene_open(&s, plan_for(method, seed));
            s.block.noise = 0.125;
            hbf_baseline *baseline = create(&s, method);
            const double rate = execute(&s, baseline);
            assert_fits_hardware(&s);
            assert_between(rate, 0.1, 1.02 * scene_fully_digital_rate(&s));

            float noise[HBF_MAX_USERS];
            for (unsigned user = 0; user < s.plan.users; user++) {
                const float amplitude = user % 2 ? 0x1p-40F : 0x1p30F;
                scene_scale_user(&s, user, amplitude);
                noise[user] = 0.125F * amplitude * amplitude;
            }
            s.block.user_noise = noise;
            assert_near(execute(&s, baseline), rate, 1e-9 * rate);
            hbf_baseline_destroy(baseline);
            scene_close(&s);
        }
    }
}

/* Two users in one place, one who is silent, dropouts, and one who can still be served. */
static void damaged_channels_are_served_at_any_snr(void **state)
{
    for (hbf_baseline_method method = 0; method <= HBF_BASELINE_HUI; method++) {
        for (unsigned variant = 0; variant < 4; variant++) {
            scene s;
            scene_open(&s, (scene_plan){.antennas = 12,
                                        .chains = 4 + variant % 2,
                                        .users = 4,
                                        .subbands = 1,
                                        .phase_states = variant & 2});
            scene_row(&s, 0, 0)[3] = NAN;
            scene_row(&s, 0, 3)[5] = INFINITY;
            memcpy(scene_row(&s, 0, 1), scene_row(&s, 0, 0), 12 * sizeof(hbf_complex));
            scene_scale_user(&s, 2, 0);
            for (int exponent = -40; exponent <= 40; exponent += 4) {
                s.block.noise = pow(10, exponent);
                const double rate = solve(&s, method, 10);
                assert_fits_hardware(&s);
                assert_between(rate, exponent <= 0 ? 1 : 0, 300);
            }
            scene_close(&s);
        }
    }
}

static void fully_digital_weights_reach_the_bound(void **state)
{
    for (uint64_t seed = 0; seed < 20; seed++) {
        scene_plan plan = plan_for(HBF_BASELINE_OMP, seed);
        plan.antennas = plan.chains;
        scene s;
        scene_open(&s, plan);
        for (unsigned at = 0; at < plan.chains * plan.chains; at++)
            s.setting->matrix[at] = at % (plan.chains + 1) == 0;
        assert_int_equal(hbf_baseline_fully_digital(&s.block, plan.antennas, s.weights), HBF_OK);
        assert_near(scene_sum_rate(&s), scene_fully_digital_rate(&s), 1e-4);
        assert_near(scene_power(&s, plan.subbands - 1), 1, 1e-6);
        scene_close(&s);
    }
}

/* lpkg/WMMSE-deep-unfolding reaches 9.85 +- 0.03 on Rayleigh channels. This mean has a standard
 * error of 0.02, and the tolerance is about three of the two combined. */
static void fully_digital_meets_a_public_figure(void **state)
{
    enum { DRAWS = 4000 };
    scene s;
    scene_open(&s, (scene_plan){.antennas = 4, .chains = 4, .users = 4, .subbands = DRAWS});
    hbf_random random = hbf_random_start(1, 0);
    draw_rayleigh(&s, &random);
    assert_near(scene_fully_digital_rate(&s), 9.85, 0.1);
    scene_close(&s);
}

/* Liang, Xu and Dong's limit for large arrays; at this size a simulation lies 0.1 to 0.2 below. */
static void phased_zf_meets_its_closed_form_and_leaves_spare_chains_idle(void **state)
{
    enum { DRAWS = 400 };
    scene s;
    scene_open(&s, (scene_plan){.antennas = 128, .chains = 5, .users = 4, .subbands = 1});
    hbf_random random = hbf_random_start(1, 0);
    double mean = 0;
    for (unsigned draw = 0; draw < DRAWS; draw++) {
        draw_rayleigh(&s, &random);
        mean += solve(&s, HBF_BASELINE_PHASED_ZF, 0) / DRAWS;
        assert_true(s.weights[draw % 4 * 5 + 4] == 0);
    }
    assert_between(4 * log2(1 + M_PI / 4 * 10 * 128 / 4) - mean, 0.1, 0.25);
    scene_close(&s);
}

static void omp_is_exact_with_a_chain_for_each_true_angle(void **state)
{
    scene s;
    scene_open(&s, (scene_plan){.antennas = 64, .chains = 9, .users = 2, .subbands = 3, .seed = 2});
    double angles[300] = {0};
    hbf_channel_angles(s.channel, angles);
    hbf_baseline *omp = create(&s, HBF_BASELINE_OMP);
    const double bound = scene_fully_digital_rate(&s);
    assert_between(execute(&s, omp), 0.9 * bound, 0.9995 * bound);

    /* Fewer angles than chains, and then more than the grid had, most of them the same. */
    for (unsigned count = 8; count <= 300; count += 292) {
        assert_int_equal(hbf_baseline_set_angles(omp, angles, count), HBF_OK);
        assert_near(execute(&s, omp), bound, 1e-4 * bound);
    }
    angles[1] = NAN;
    assert_int_equal(hbf_baseline_set_angles(omp, angles, 2), HBF_ERROR_ARGUMENT);
    assert_near(execute(&s, omp), bound, 1e-4 * bound);
    hbf_baseline_destroy(omp);
    scene_close(&s);
}

/* For one user the target is the channel itself. The plain method keeps the residual. */
static void omp_picks_what_the_plain_method_picks(void **state)
{
    enum { N = 16, M = 6, GRID = 4 * N };
    scene s;
    scene_open(&s, (scene_plan){.antennas = N, .chains = M, .users = 1, .subbands = 1});
    hbf_random random = hbf_random_start(2, 0);
    for (unsigned draw = 0; draw < 10; draw++) {
        draw_rayleigh(&s, &random);
        solve(&s, HBF_BASELINE_OMP, 0);
        zcomplex residual[N], basis[M][N];
        for (unsigned n = 0; n < N; n++)
            residual[n] = conj(s.csi[n]);
        for (unsigned chain = 0; chain < M; chain++) {
            zcomplex *beam = basis[chain], atom[N];
            for (unsigned n = 0; n < N; n++)
                beam[n] = s.setting->matrix[n * M + chain];
            for (unsigned index = 0; index < GRID; index++) {
                for (unsigned n = 0; n < N; n++)
                    atom[n] = phasor(2 * M_PI * n * index / GRID);
                assert_between(cabs(inner_product(atom, residual, N)), 0,
                               1.0001 * cabs(inner_product(beam, residual, N)));
            }
            for (unsigned earlier = 0; earlier < chain; earlier++)
                add_multiple(beam, -inner_product(basis[earlier], beam, N), basis[earlier], N);
            scale_by(beam, N, 1 / sqrt(energy(beam, N)));
            add_multiple(residual, -inner_product(beam, residual, N), beam, N);
        }
    }
    scene_close(&s);
}

/* sum_k p_k [(H' F F' H)^-1]_kk, for the three users of SMALL. */
static double fc_trace(const scene *s, const double *received)
{
    zcomplex reach[3 * HBF_MAX_CHAINS] = {0}, product[16];
    for (unsigned at = 0; at < s->plan.antennas * s->plan.chains; at++)
        for (unsigned k = 0; k < 3; k++)
            reach[k + at % s->plan.chains * 3] +=
                (zcomplex)scene_row(s, 0, k)[at / s->plan.chains] * s->setting->matrix[at];
    multiply(3, 3, s->plan.chains, PLAIN, reach, ADJOINT, reach, product);
    assert_int_equal(LAPACKE_zpotrf(LAPACK_COL_MAJOR, 'L', 3, product, 3), 0);
    assert_int_equal(LAPACKE_zpotri(LAPACK_COL_MAJOR, 'L', 3, product, 3), 0);
    return creal(received[0] * product[0] + received[1] * product[4] + received[2] * product[8]);
}

static void fc_ends_where_no_one_phase_lowers_its_trace(void **state)
{
    for (unsigned chains = 3; chains <= 6; chains++) {
        scene_plan plan = SMALL;
        plan.chains = chains;
        scene s;
        scene_open(&s, plan);
        const double start = solve(&s, HBF_BASELINE_FC, 0);
        assert_between(solve(&s, HBF_BASELINE_FC, 200), start + 0.1, INFINITY);
        const double received[] = {exp2(s.rates[0]) - 1, exp2(s.rates[1]) - 1,
                                   exp2(s.rates[2]) - 1};
        const double least = fc_trace(&s, received);
        for (unsigned at = 0; at < plan.antennas * chains; at++) {
            const hbf_complex found = s.setting->matrix[at];
            for (unsigned turn = 1; turn < 32; turn++) {
                s.setting->matrix[at] = (hbf_complex)(found * phasor(2 * M_PI * turn / 32));
                assert_between(fc_trace(&s, received), least, INFINITY);
            }
            s.setting->matrix[at] = found;
        }
        scene_close(&s);
    }
}

static void fc_fills_power_to_one_level(void **state)
{
    scene s;
    scene_open(&s, SMALL);
    scene_scale_user(&s, 1, 0.3F);
    scene_scale_user(&s, 2, 1e-3F);
    solve(&s, HBF_BASELINE_FC, 10);
    assert_true(s.rates[2] == 0);
    const double snr[] = {exp2(s.rates[0]) - 1, exp2(s.rates[1]) - 1};
    memset(s.weights + SMALL.chains, 0, SMALL.chains * sizeof *s.weights);
    const double first = scene_power(&s, 0);
    assert_near(first * (1 + 1 / snr[0]), (1 - first) * (1 + 1 / snr[1]), 1e-4);
    scene_close(&s);
}

static void hui_gradient_is_the_slope_of_its_cost(void **state)
{
    for (hbf_connection wiring = HBF_CONNECTION_FULL; wiring <= HBF_CONNECTION_FIXED; wiring++) {
        scene s;
        scene_open(
            &s, (scene_plan){
                    .antennas = 11, .chains = 4, .users = 3, .subbands = 2, .connection = wiring});
        hbf_arena arena = {0};
        hbf_problem problem;
        hbf_hui_cost cost;
        hbf_problem_init(&problem, &arena, s.array, 3, 2);
        hbf_hui_cost_init(&cost, &arena, &problem);
        assert_int_equal(hbf_problem_load(&problem, &s.block), HBF_OK);
        hbf_hui_cost_set_weights(&cost, 0, (double[]){9, 2, 0}, (double[]){1, 3, 0});
        hbf_hui_cost_set_weights(&cost, 1, (double[]){1, 5, 7}, (double[]){2, 1, 4});
        zcomplex *phases = problem.beams;
        double gradient[44];
        hbf_scatter_phases(phases, cost.entries);
        const double value = hbf_hui_cost_at(&cost, phases);
        hbf_hui_cost_gradient(&cost, phases, gradient);
        for (size_t at = 0; at < cost.entries; at++) {
            phases[at] *= phasor(1e-7);
            assert_near((hbf_hui_cost_at(&cost, phases) - value) / 1e-7, gradient[at], 1e-5);
            phases[at] *= phasor(-1e-7);
        }
        hbf_arena_free(arena);
        scene_close(&s);
    }
}

static void hui_nears_the_bound_with_two_chains_for_each_direction(void **state)
{
    scene s;
    scene_open(&s, (scene_plan){.antennas = 32, .chains = 8, .users = 2, .subbands = 2});
    const double bound = scene_fully_digital_rate(&s);
    assert_between(solve(&s, HBF_BASELINE_HUI, 0), 0, 0.9 * bound);
    assert_near(solve(&s, HBF_BASELINE_HUI, 10), bound, 2e-3 * bound);
    scene_close(&s);
}

static void priorities_move_the_rate(void **state)
{
    for (hbf_baseline_method method = 0; method <= HBF_BASELINE_HUI; method++) {
        scene s;
        scene_open(&s, SMALL);
        solve(&s, method, 10);
        const double before = s.rates[1];
        s.block.priority = (float[]){0, 10, 1};
        solve(&s, method, 10);
        if (method == HBF_BASELINE_PHASED_ZF)
            assert_true(s.rates[1] == before);
        else
            assert_true(s.rates[1] > before + 1 && s.rates[0] < 1e-3);
        scene_close(&s);
    }
}

static void what_cannot_be_served_is_refused(void **state)
{
    for (hbf_baseline_method method = 0; method <= HBF_BASELINE_HUI; method++) {
        const bool forces_zeros = method == HBF_BASELINE_FC || method == HBF_BASELINE_PHASED_ZF;
        for (hbf_connection wiring = 0; wiring <= HBF_CONNECTION_DYNAMIC; wiring++) {
            hbf_array *array;
            assert_int_equal(hbf_array_create(&array, 8, 2, wiring, 0), HBF_OK);
            const bool fits = wiring == HBF_CONNECTION_FULL ||
                              (wiring == HBF_CONNECTION_FIXED && method == HBF_BASELINE_HUI);
            assert_int_equal(!hbf_baseline_objection(array, method, 2, 1), fits);
            assert_int_equal(!hbf_baseline_objection(array, method, 3, 1), fits && !forces_zeros);
            assert_int_equal(!hbf_baseline_objection(array, method, 2, 2), fits && !forces_zeros);
            hbf_baseline *refused;
            assert_int_equal(hbf_baseline_create(&refused, array, method, 0, 1),
                             HBF_ERROR_ARGUMENT);
            hbf_array_destroy(array);
        }
        scene s;
        scene_open(&s, SMALL);
        hbf_baseline *baseline = create(&s, method);
        const hbf_status expected[] = {HBF_ERROR_NO_SIGNAL, HBF_ERROR_NOT_FINITE,
                                       HBF_ERROR_ARGUMENT};
        for (unsigned fault = 0; fault < COUNT_OF(expected); fault++) {
            for (unsigned user = 0; user < SMALL.users; user++)
                scene_scale_user(&s, user, fault == 0 ? 0 : NAN);
            s.block.users -= fault == 2;
            assert_int_equal(hbf_baseline_execute(baseline, &s.block, s.setting->matrix, s.weights),
                             expected[fault]);
        }
        hbf_baseline_destroy(baseline);
        scene_close(&s);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(results_fit_the_hardware_and_depend_on_the_snr_alone),
        cmocka_unit_test(damaged_channels_are_served_at_any_snr),
        cmocka_unit_test(fully_digital_weights_reach_the_bound),
        cmocka_unit_test(fully_digital_meets_a_public_figure),
        cmocka_unit_test(phased_zf_meets_its_closed_form_and_leaves_spare_chains_idle),
        cmocka_unit_test(omp_is_exact_with_a_chain_for_each_true_angle),
        cmocka_unit_test(omp_picks_what_the_plain_method_picks),
        cmocka_unit_test(fc_ends_where_no_one_phase_lowers_its_trace),
        cmocka_unit_test(fc_fills_power_to_one_level),
        cmocka_unit_test(hui_gradient_is_the_slope_of_its_cost),
        cmocka_unit_test(hui_nears_the_bound_with_two_chains_for_each_direction),
        cmocka_unit_test(priorities_move_the_rate),
        cmocka_unit_test(what_cannot_be_served_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
