/* The analog stage's fast paths, on every kernel that this processor runs, against LAPACK and libm.
 */
#include <stdlib.h>
#include <string.h>

#include "analog/analog.h"
#include "analog/columns.h"
#include "scene.h"

enum { MOST = 13, ROWS = 37 };

static void on_every_kernel(void (*test)(const hbf_kernel *kernel))
{
    for (size_t i = 0; i < COUNT_OF(KERNELS); i++) {
        const hbf_kernel *kernel = hbf_kernel_find(KERNELS[i]);
        setenv("HBF_KERNEL", KERNELS[i], 1);
        if (kernel)
            test(kernel);
    }
    unsetenv("HBF_KERNEL");
}

static void fill(zcomplex *values, size_t count, uint64_t seed)
{
    hbf_random random = hbf_random_start(seed, 0);
    for (size_t at = 0; at < count; at++)
        values[at] = hbf_random_gaussian(&random);
}

static void assert_all_near(const zcomplex *values, const zcomplex *expected, size_t count,
                            double tolerance)
{
    for (size_t at = 0; at < count; at++)
        assert_near(cabs(values[at] - expected[at]), 0, tolerance);
}

static void small_matrices(const hbf_kernel *kernel)
{
    zcomplex a[ROWS * (MOST + 1)], b[ROWS * (MOST + 1)], got[MOST * MOST], gram[MOST * MOST],
        expected[MOST * MOST];
    for (unsigned size = 1; size <= MOST; size++) {
        fill(a, COUNT_OF(a), size);
        fill(b, COUNT_OF(b), size + 100);
        for (unsigned adjoint = 0; adjoint < 2; adjoint++) {
            kernel->product(size, 3, size, a, adjoint, b, got);
            multiply(size, 3, size, PLAIN, a, adjoint ? ADJOINT : PLAIN, b, expected);
            assert_all_near(got, expected, 3 * size, 1e-12);
        }
        multiply(size, size, ROWS, ADJOINT, a, PLAIN, a, gram);
        memcpy(got, gram, sizeof got);
        for (unsigned column = 0; column < size; column++)
            memset(got + column * (size + 1), 0, (size - column) * sizeof *got);
        kernel->gram(ROWS, size, a, size, got);
        assert_all_near(got, gram, size * size, 1e-11);

        double pivots[MOST];
        assert_true(kernel->invert(size, got, pivots));
        multiply(size, size, size, PLAIN, got, PLAIN, gram, expected);
        for (unsigned at = 0; at < size * size; at++)
            assert_near(cabs(expected[at] - (at % (size + 1) == 0)), 0, 1e-11);
        gram[size * size - 1] = -1;
        assert_false(kernel->invert(size, gram, pivots));
    }
}

static void codes(const hbf_kernel *kernel)
{
    enum { HEIGHT = 1024 };
    static const unsigned STATES[] = {2, 3, 64, 72, 65535};
    static _Alignas(64) float column[2 * HEIGHT];
    static zcomplex values[HEIGHT];
    int32_t found[HEIGHT];
    fill(values, HEIGHT, 1);
    memcpy(values, (zcomplex[]){0, 1, -1, I, -I, 1 - 1e-9 * I, 1e-30 + 1e-30 * I, -1e30 * I},
           8 * sizeof *values);
    for (unsigned row = 0; row < HEIGHT; row++)
        hbf_columns_set(column, HEIGHT, row, 0, values[row]);
    for (size_t i = 0; i < COUNT_OF(STATES); i++) {
        kernel->quantise(HEIGHT, column, STATES[i], found);
        for (unsigned row = 0; row < HEIGHT; row++) {
            assert_in_range(found[row], 0, STATES[i] - 1);
            const double turns = carg(values[row]) / (2 * M_PI) - (double)found[row] / STATES[i];
            assert_near(remainder(turns, 1), 0, 0.5 / STATES[i] + 1e-6);
        }
    }
}

static void ties_go_to_the_first_antennas(const hbf_kernel *kernel)
{
    _Alignas(64) float column[32] = {1, 1, 3, 1, 1, 1, 2};
    int32_t owner[16] = {7, -1, -1, -1, -1, -1, -1, -1, -1, -1, 9, 9, 9, 9, 9, 9};
    kernel->claim(16, column, 4, 0, owner);
    kernel->claim(16, column, 3, 1, owner);
    assert_memory_equal(owner, ((int32_t[]){7, 0, 0, 0, 1, 1, 0, 1, -1, -1, 9}),
                        11 * sizeof *owner);
}

static void algorithm_2(const hbf_kernel *kernel)
{
    size_t fast = 0, entries = 0, differing = 0;
    for (uint64_t seed = 0; seed < 90; seed++) {
        scene s;
        scene_open(&s, (scene_plan){20 + seed % 29, 1 + seed % 7, 1 + seed / 3 % 4, 1 + seed / 45,
                                    seed % 3, seed % 2 ? 64 : 6, HBF_METHOD_SUBSPACE, seed});
        assert_ptr_equal(s.array->kernel, kernel);
        uint16_t expected[49 * 7];
        assert_int_equal(
            hbf_subspace_steer(&s.analog->subspace, &s.analog->eigen, &s.block, s.setting), HBF_OK);
        const size_t count = (size_t)s.plan.antennas * s.plan.chains;
        memcpy(expected, hbf_setting_codes(s.setting), count * sizeof *expected);
        const double rate = scene_precode(&s);
        if (hbf_subspace_steer_fast(&s.analog->subspace, &s.block, s.setting)) {
            fast++;
            entries += count;
            for (size_t at = 0; at < count; at++)
                differing += expected[at] != hbf_setting_codes(s.setting)[at];
            assert_near(scene_precode(&s), rate, 0.005 * rate);
            assert_between(scene_power(&s, 0), 0.999, 1);
        }
        scene_close(&s);
    }
    assert_in_range(fast, 70, 90);
    assert_in_range(differing, 0, entries / 1000); /* a phase on the edge between two states */
}

static void small_matrices_match_blas(void **state)
{
    on_every_kernel(small_matrices);
}
static void codes_are_the_nearest(void **state)
{
    on_every_kernel(codes);
}
static void wiring_breaks_ties_as_the_plain_form(void **state)
{
    on_every_kernel(ties_go_to_the_first_antennas);
}
static void algorithm_2_matches_lapack(void **state)
{
    on_every_kernel(algorithm_2);
}

static void assert_follows(hbf_eigen *eigen, const hbf_block *block, double tolerance)
{
    double followed[8];
    assert_int_equal(hbf_eigen_find(eigen, block, 8, HBF_EIGEN_FOLLOWING), HBF_OK);
    const unsigned rank = eigen->rank;
    memcpy(followed, eigen->values, sizeof followed);
    hbf_arena arena = {0};
    hbf_eigen exact;
    hbf_eigen_init(&exact, &arena, eigen->antennas, 8);
    assert_int_equal(hbf_eigen_find(&exact, block, 8, HBF_EIGEN_PLAIN), HBF_OK);
    assert_int_equal(rank, exact.rank);
    for (unsigned i = 0; i < smaller(rank, 4); i++)
        assert_near(followed[i], exact.values[i], tolerance * exact.values[i]);
    hbf_arena_free(arena);
}

static void followed_vectors_keep_up_with_drift_and_with_jumps(void **state)
{
    enum { N = 48 };
    static hbf_complex covariance[N * N];
    const hbf_block block =
        HBF_BLOCK(.input = HBF_INPUT_COVARIANCE, .values = covariance, .noise = 0.1);
    hbf_arena arena = {0};
    hbf_eigen eigen;
    hbf_eigen_init(&eigen, &arena, N, 8);
    for (unsigned paths = 1; paths <= 4; paths += 3) {
        hbf_channel *channel;
        assert_int_equal(
            hbf_channel_create(&channel,
                               &HBF_CHANNEL_MODEL(.antennas = N, .users = 3, .subbands = 1,
                                                  .paths = paths, .drift = 2e-3, .seed = 5)),
            HBF_OK);
        for (unsigned step = 0; step < 20; step++) {
            hbf_channel_advance(channel, 1);
            hbf_channel_covariance(channel, covariance);
            assert_follows(&eigen, &block, paths == 1 ? 1e-5 : 0.02);
        }
        hbf_channel_destroy(channel);
    }
    /* Iterating would never find a direction that is exactly orthogonal to the old ones. */
    memset(covariance, 0, sizeof covariance);
    for (size_t antenna = 0; antenna < 3; antenna++) {
        covariance[antenna * (N + 1)] = 1;
        assert_follows(&eigen, &block, 1e-9);
    }
    hbf_arena_free(arena);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(small_matrices_match_blas),
        cmocka_unit_test(codes_are_the_nearest),
        cmocka_unit_test(wiring_breaks_ties_as_the_plain_form),
        cmocka_unit_test(algorithm_2_matches_lapack),
        cmocka_unit_test(followed_vectors_keep_up_with_drift_and_with_jumps),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
