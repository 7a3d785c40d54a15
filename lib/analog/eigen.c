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
    self->rank = 0;
    while (self->rank < (unsigned)count && self->values[self->rank] > floor * self->values[0])
        self->rank++;
    return self->rank > 0 && self->values[0] > 0 ? HBF_OK : HBF_ERROR_NO_SIGNAL;
}

static hbf_status decompose_square(hbf_eigen *self, unsigned wanted, double floor)
{
    const hbf_status status = decompose(self, self->antennas, wanted, floor);
    if (status == HBF_OK)
        memcpy(self->vectors, self->found, sizeof(zcomplex) * self->antennas * self->rank);
    return status;
}

/* With fewer columns than antennas, H' H is the smaller problem, and U = H V / sigma. */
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
    cblas_zherk(CblasColMajor, CblasLower, CblasConjTrans, (int)columns, (int)antennas,
                1.0 / block->subbands, self->channel, (int)antennas, 0, self->matrix, (int)columns);
    const hbf_status status = decompose(self, columns, wanted, CSI_FLOOR);
    if (status != HBF_OK)
        return status;
    multiply(antennas, self->rank, columns, PLAIN, self->channel, PLAIN, self->found,
             self->vectors);
    for (unsigned i = 0; i < self->rank; i++)
        scale_by(self->vectors + i * antennas, antennas,
                 1 / sqrt(self->values[i] * block->subbands));
    return HBF_OK;
}

/* q[m][n] read column by column is R. Its Hermitian part goes to `matrix`. */
static hbf_status load_covariance(hbf_eigen *self, const hbf_complex *covariance)
{
    const unsigned antennas = self->antennas;
    double total = 0;
    double skew = 0;
    for (unsigned column = 0; column < antennas; column++) {
        for (unsigned row = column; row < antennas; row++) {
            const zcomplex below = covariance[row + column * antennas];
            const zcomplex above = conj(covariance[column + row * antennas]);
            const double copies = row == column ? 1 : 2;
            self->matrix[row + column * antennas] = (below + above) / 2;
            total += copies * (abs2(below) + abs2(above)) / 2;
            skew += copies * abs2(below - above) / 4;
        }
    }
    if (!isfinite(total))
        return HBF_ERROR_NOT_FINITE;
    if (total == 0)
        return HBF_ERROR_NO_SIGNAL;
    const double tolerance = COVARIANCE_TOLERANCE * sqrt(total);
    if (sqrt(skew) > tolerance)
        return HBF_ERROR_COVARIANCE;

    /* Cholesky's method succeeds just when no eigenvalue is below -tolerance. */
    memcpy(self->channel, self->matrix, sizeof(zcomplex) * antennas * antennas);
    for (unsigned i = 0; i < antennas; i++)
        self->channel[i * (antennas + 1)] += tolerance;
    const int n = (int)antennas;
    return LAPACKE_zpotrf_work(LAPACK_COL_MAJOR, 'L', n, self->channel, n) == 0
               ? HBF_OK
               : HBF_ERROR_COVARIANCE;
}

hbf_status hbf_eigen_find(hbf_eigen *eigen, const hbf_block *block, unsigned wanted, bool balanced)
{
    wanted = smaller(wanted, eigen->capacity);
    if (block->input == HBF_INPUT_COVARIANCE) {
        const hbf_status status = load_covariance(eigen, block->values);
        return status == HBF_OK ? decompose_square(eigen, wanted, COVARIANCE_FLOOR) : status;
    }
    const unsigned columns = block->subbands * block->users;
    double balance[HBF_MAX_USERS];
    const double *amplitude = balanced ? hbf_block_balance(block, eigen->antennas, balance) : NULL;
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
    while (anchor + 1 < antennas && abs2(vector[anchor]) * antennas < 0.1)
        anchor++;
    const zcomplex turn = conj(unit_phasor(vector[anchor]));
    for (unsigned antenna = 0; antenna < antennas; antenna++)
        beam[antenna] = vector[antenna] * turn;
}
