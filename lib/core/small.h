/* Matrices of a few rows, for which a call into LAPACK costs more than the work. */
#ifndef HBF_CORE_SMALL_H
#define HBF_CORE_SMALL_H

#include "core/numeric.h"

/* Inverts a Hermitian positive matrix in place, and gives the log of its determinant unless that
 * is NULL. False if it is not positive. */
bool hbf_invert_hermitian(unsigned size, zcomplex *matrix, double *log_determinant);

#endif
