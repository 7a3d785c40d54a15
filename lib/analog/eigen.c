#include "analog/eigen.h"

#include <lapacke.h>
#include <string.h>

#include "core/block.h"

/* zheevr's workspace for each row of the matrix, with room for its blocked reduction. */
enum { WORK = 66, REAL_WORK = 24, INTEGER_WORK = 10 };

/* Eigenvalues below these shares of the largest are the rounding of float32 input. */
static const double CSI_FLOOR = 1e-13;
static const double COVARIANCE_FLOOR = 1e-7;

/* How far a covariance may stray from Hermitian, or below zero, as a share of its norm. */
static const double COVARIANCE_TOLERANCE = 1e-2;

/* Vectors that follow a covariance may leave out this much more of it than the time before. */
static const double FOLLOWING_SLACK = 0.05;

void hbf_eigen_init(hbf_eigen *eigen, hbf_arena *arena, unsigned antennas, unsigned capacity)
{
    *eigen = (hbf_eigen){.antennas = antennas, .capacity = capacity};
    eigen->vectors = hbf_arena_matrix(arena, antennas, capacity);
    eigen->values = hbf_arena_take(arena, antennas, sizeof(double));
    eigen->matrix = hbf_arena_matrix(arena, antennas, antennas);
    eigen->channel = hbf_arena_matrix(arena, antennas, larger(antennas, HBF_MAX_USERS));
    eigen->found = hbf_arena_matrix(arena, antennas, capacity);
    eigen->work = hbf_arena_matrix(arena, antennas, WORK);
    eigen->real_work = hbf_arena_take(arena, REAL_WORK * antennas, sizeof(double));
    eigen->integer_work = hbf_arena_take(arena, INTEGER_WORK * antennas, sizeof(int));
    eigen->support = hbf_arena_take(arena, 2 * antennas, sizeof(int));
}

/* From the lower triangle of `matrix` to `found`, `values` and `rank`, strongest first. */
static hbf_status decompose(hbf_eigen *self, unsigned size, unsigned wanted, double floor)
{
    const int n = (int)size;
    int count = 0;
    self->rank = 0;
    if (LAPACKE_zheevr_work(LAPACK_COL_MAJOR, 'V', 'I', 'L', n, self->matrix, n, 0, 0,
                            n - (int)smaller(wanted, size) + 1, n, 0, &count, self->values,
                            self->found, n, self->support, self->work, WORK * n, self->real_work,
                            REAL_WORK * n, self->integer_work, INTEGER_WORK * n) != 0 ||
        count == 0)
        return HBF_ERROR_NUMERIC;

    for (int low = 0, high = count - 1; low < high; low++, high--) {
        cblas_dswap(1, self->values + low, 1, self->values + high, 1);
        cblas_zswap(n, self->found + low * n, 1, self->found + high * n, 1);
    }
    while (self->rank < (unsigned)count && self->values[self->rank] > floor * self->values[0])
        self->rank++;
    return self->rank > 0 && self->values[0] > 0 ? HBF_OK : HBF_ERROR_NO_SIGNAL;
}

/* Cholesky's method succeeds just when no eigenvalue is below -tolerance. Single precision is
 * plenty for so loose a bound. */
static bool is_nearly_positive(hbf_eigen *self, double tolerance)
{
    const size_t antennas = self->antennas;
    hbf_complex *shifted = (hbf_complex *)self->channel;
    const double scale = 1 / tolerance;
    for (size_t column = 0; column < antennas; column++) {
        for (size_t at = column * (antennas + 1); at < (column + 1) * antennas; at++)
            shifted[at] = (hbf_complex)(self->matrix[at] * scale);
        shifted[column * (antennas + 1)] += 1;
    }
    return LAPACKE_cpotrf_work(LAPACK_COL_MAJOR, 'L', (int)antennas, shifted, (int)antennas) == 0;
}

/* q[m][n] read column by column is R. The lower triangle of its Hermitian part goes to `matrix`, in
 * strips, so that reading across the rows stays in the cache. */
static hbf_status load_covariance(hbf_eigen *self, const hbf_complex *covariance)
{
    enum { STRIP = 8 };
    const size_t antennas = self->antennas;
    double total = 0;
    double skew = 0;
    for (size_t first = 0; first < antennas; first += STRIP) {
        for (size_t column = 0; column < smaller((unsigned)first + STRIP, self->antennas);
             column++) {
            double strip_total = 0, strip_skew = 0;
            for (size_t row = first > column ? first : column;
                 row < smaller((unsigned)first + STRIP, self->antennas); row++) {
                const zcomplex below = covariance[row + column * antennas];
                const zcomplex above = conj(covariance[column + row * antennas]);
                const double copies = row == column ? 1 : 2;
                self->matrix[row + column * antennas] = (below + above) * 0.5;
                strip_total += copies * (abs2(below) + abs2(above));
                strip_skew += copies * abs2(below - above);
            }
            total += strip_total / 2;
            skew += strip_skew / 4;
        }
    }
    if (!isfinite(total))
        return HBF_ERROR_NOT_FINITE;
    if (total == 0)
        return HBF_ERROR_NO_SIGNAL;
    const double tolerance = COVARIANCE_TOLERANCE * sqrt(total);
    return sqrt(skew) <= tolerance && is_nearly_positive(self, tolerance) ? HBF_OK
                                                                          : HBF_ERROR_COVARIANCE;
}

/* With `count` columns X in `channel`, the eigenvectors of X X' are X V / sigma, from those of X'
 * X. */
static hbf_status from_columns(hbf_eigen *self, unsigned count, double weight, unsigned wanted,
                               double floor)
{
    const unsigned antennas = self->antennas;
    cblas_zherk(CblasColMajor, CblasLower, CblasConjTrans, (int)count, (int)antennas, weight,
                self->channel, (int)antennas, 0, self->matrix, (int)count);
    const hbf_status status = decompose(self, count, wanted, floor);
    if (status != HBF_OK)
        return status;
    multiply(antennas, self->rank, count, PLAIN, self->channel, PLAIN, self->found, self->vectors);
    for (unsigned i = 0; i < self->rank; i++)
        scale_by(self->vectors + i * antennas, antennas, sqrt(weight / self->values[i]));
    return HBF_OK;
}

static hbf_status from_few_columns(hbf_eigen *self, const hbf_block *block, const double *amplitude,
                                   unsigned wanted)
{
    const unsigned antennas = self->antennas;
    const unsigned columns = block->subbands * block->users;
    const size_t count = (size_t)columns * antennas;
    if (hbf_channel_from_csi(block->values, count, self->channel) == count)
        return HBF_ERROR_NOT_FINITE;
    for (unsigned column = 0; amplitude && column < columns; column++)
        scale_by(self->channel + column * antennas, antennas, amplitude[column % block->users]);
    return from_columns(self, columns, 1.0 / block->subbands, wanted, CSI_FLOOR);
}

static hbf_status decompose_square(hbf_eigen *self, unsigned wanted, double floor)
{
    const hbf_status status = decompose(self, self->antennas, wanted, floor);
    if (status == HBF_OK)
        memcpy(self->vectors, self->found, sizeof(zcomplex) * self->antennas * self->rank);
    return status;
}

/* One step of subspace iteration from `vectors` Q to `channel`, in Nystrom's form
 * X = R Q (Q' R Q)^-1/2. Returns the share of R's trace that X X' leaves out, or infinity. */
static double iterate(hbf_eigen *self, double trace)
{
    const zcomplex one = 1, zero = 0;
    const unsigned count = self->rank;
    const int n = (int)self->antennas, r = (int)count;
    cblas_zhemm(CblasColMajor, CblasLeft, CblasLower, n, r, &one, self->matrix, n, self->vectors, n,
                &zero, self->channel, n);
    multiply(count, count, self->antennas, ADJOINT, self->vectors, PLAIN, self->channel,
             self->found);
    if (LAPACKE_zpotrf_work(LAPACK_COL_MAJOR, 'L', r, self->found, r) != 0)
        return INFINITY;
    cblas_ztrsm(CblasColMajor, CblasRight, CblasLower, CblasConjTrans, CblasNonUnit, n, r, &one,
                self->found, r, self->channel, n);
    return 1 - energy(self->channel, (size_t)self->antennas * count) / trace;
}

/* False, with `matrix` intact, if the last vectors lead to much more being left out than before, as
 * when a path has appeared. One step alone would lag behind a drifting channel of high rank. */
static bool follow(hbf_eigen *self, double trace)
{
    const double allowed = (1 + FOLLOWING_SLACK) * self->left_out + COVARIANCE_FLOOR;
    self->left_out = iterate(self, trace);
    if (isfinite(self->left_out) && self->left_out > COVARIANCE_FLOOR) {
        memcpy(self->vectors, self->channel, sizeof(zcomplex) * self->antennas * self->rank);
        self->left_out = iterate(self, trace);
    }
    return self->left_out < allowed;
}

static hbf_status from_covariance(hbf_eigen *self, const hbf_complex *covariance, unsigned wanted,
                                  bool may_follow)
{
    hbf_status status = load_covariance(self, covariance);
    if (status != HBF_OK)
        return status;
    double trace = 0;
    for (size_t antenna = 0; antenna < self->antennas; antenna++)
        trace += creal(self->matrix[antenna * (self->antennas + 1)]);
    self->followed = may_follow && self->rank > 0 && follow(self, trace);
    if (self->followed)
        return from_columns(self, self->rank, 1, wanted, COVARIANCE_FLOOR);

    status = decompose_square(self, wanted, COVARIANCE_FLOOR);
    self->left_out = 1;
    for (unsigned i = 0; i < self->rank; i++)
        self->left_out -= self->values[i] / trace;
    return status;
}

hbf_status hbf_eigen_find(hbf_eigen *eigen, const hbf_block *block, unsigned wanted,
                          hbf_eigen_use use)
{
    eigen->followed = false;
    wanted = smaller(wanted, eigen->capacity);
    if (block->input == HBF_INPUT_COVARIANCE)
        return from_covariance(eigen, block->values, wanted, use == HBF_EIGEN_FOLLOWING);
    const unsigned columns = block->subbands * block->users;
    double balance[HBF_MAX_USERS];
    const double *amplitude =
        use != HBF_EIGEN_PLAIN ? hbf_block_balance(block, eigen->antennas, balance) : NULL;
    if (columns < eigen->antennas)
        return from_few_columns(eigen, block, amplitude, wanted);
    if (hbf_block_covariance(block, eigen->antennas, amplitude, eigen->channel, eigen->matrix) ==
        (size_t)columns * eigen->antennas)
        return HBF_ERROR_NOT_FINITE;
    return decompose_square(eigen, wanted, CSI_FLOOR);
}

void hbf_copy_with_fixed_phase(const zcomplex *vector, unsigned antennas, zcomplex *beam)
{
    unsigned anchor = 0;
    while (!hbf_is_anchor(abs2(vector[anchor]), anchor, antennas))
        anchor++;
    const zcomplex turn = conj(unit_phasor(vector[anchor]));
    for (unsigned antenna = 0; antenna < antennas; antenna++)
        beam[antenna] = vector[antenna] * turn;
}
