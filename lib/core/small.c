#include "core/small.h"

/* Gauss-Jordan elimination, which needs no pivoting on a positive matrix. */
bool hbf_invert_hermitian(unsigned size, zcomplex *matrix, double *log_determinant)
{
    double logarithm = 0;
    for (unsigned p = 0; p < size; p++) {
        zcomplex *restrict pivot_column = matrix + p * size;
        const double pivot = creal(pivot_column[p]);
        if (!(pivot > 0))
            return false;
        logarithm += log_determinant ? log(pivot) : 0;
        pivot_column[p] = 1;
        scale_by(pivot_column, size, 1 / pivot);
        for (unsigned j = 0; j < size; j++) {
            if (j == p)
                continue;
            zcomplex *restrict column = matrix + j * size;
            const zcomplex factor = column[p];
            column[p] = 0;
            for (unsigned i = 0; i < size; i++)
                column[i] -= times(factor, pivot_column[i]);
        }
    }
    if (log_determinant)
        *log_determinant = logarithm;
    return true;
}
