#include "inspect/conditioning.h"

#include "common/entries.h"
#include "common/percentiles.h"
#include "common/print.h"

#include <float.h>
#include <lapacke.h>
#include <stdlib.h>
#include <sys/param.h>

/* Rows of CSI become LAPACK's columns, which leaves the singular values as they are. */
static void load(const channel_shape *shape, const hbf_complex *csi, bool levelled,
                 double complex *matrix)
{
    for (unsigned user = 0; user < shape->users; user++) {
        double energy = 0;
        for (unsigned antenna = 0; antenna < shape->antennas; antenna++, csi++) {
            matrix[antenna] = entry_is_finite(*csi) ? *csi : 0;
            energy += entry_power((hbf_complex)matrix[antenna]);
        }
        for (unsigned antenna = 0; levelled && energy > 0 && antenna < shape->antennas; antenna++)
            matrix[antenna] /= sqrt(energy);
        matrix += shape->antennas;
    }
}

/* OpenBLAS 0.3.21 reads a little past a matrix, so LAPACK's memory is all ours, with slack. */
enum { WORK_COLUMNS = 8 };

static double condition_db(const channel_shape *shape, double complex *matrix)
{
    const int rows = (int)shape->antennas, columns = (int)shape->users;
    const int work_size = (rows + columns) * (WORK_COLUMNS / 2);
    double singular[HBF_MAX_USERS], real_work[5 * HBF_MAX_USERS];
    if (LAPACKE_zgesvd_work(LAPACK_COL_MAJOR, 'N', 'N', rows, columns, matrix, rows, singular, NULL,
                            1, NULL, 1, matrix + rows * columns, work_size, real_work) != 0)
        return INFINITY;
    const double smallest = singular[MIN(rows, columns) - 1];
    return smallest > FLT_EPSILON * singular[0] ? 20 * log10(singular[0] / smallest) : INFINITY;
}

bool conditioning_measure(const sample *taken, bool levelled, conditioning *result)
{
    const channel_shape *shape = &taken->shape;
    const size_t entries = (size_t)shape->users * shape->antennas;
    const size_t subbands = shape->blocks * shape->subbands;
    double complex *matrix =
        allocate(entries + (shape->users + shape->antennas) * WORK_COLUMNS, sizeof *matrix);
    double *values = allocate(subbands, sizeof *values);
    const bool ok = matrix && values;
    size_t count = 0;
    for (size_t subband = 0; ok && subband < subbands; subband++) {
        const hbf_complex *csi = taken->csi + subband * entries;
        if (!has_signal(csi, entries))
            continue;
        load(shape, csi, levelled, matrix);
        values[count++] = condition_db(shape, matrix);
    }
    if (ok)
        sort_rising(values, count);
    result->median_db = percentile(values, count, 50);
    result->worst_db = percentile(values, count, 100);
    free(matrix);
    free(values);
    return ok;
}
