/* Complex arithmetic and BLAS as the library uses them. Matrices of double complex are
 * column-major and dense, as in the equations: the channel H is antennas x users, and H = c'. */
#ifndef HBF_CORE_NUMERIC_H
#define HBF_CORE_NUMERIC_H

#include <cblas.h>
#include <complex.h>
#include <math.h>
#include <stddef.h>

#include <hbf/common.h>

typedef double _Complex zcomplex;

static inline zcomplex make_complex(double real, double imaginary)
{
    return __builtin_complex(real, imaginary);
}

static inline double abs2(zcomplex value)
{
    return creal(value) * creal(value) + cimag(value) * cimag(value);
}

/* a b, without the search for infinities that keeps C's own product from vectorising. */
static inline zcomplex times(zcomplex a, zcomplex b)
{
    return make_complex(creal(a) * creal(b) - cimag(a) * cimag(b),
                        creal(a) * cimag(b) + cimag(a) * creal(b));
}

static inline zcomplex phasor(double angle)
{
    return make_complex(cos(angle), sin(angle));
}

/* exp(j arg value), and 1 for 0. */
static inline zcomplex unit_phasor(zcomplex value)
{
    const double size = sqrt(abs2(value));
    return size > 0 ? value * (1 / size) : 1;
}

static inline bool is_finite(hbf_complex value)
{
    return isfinite(crealf(value)) && isfinite(cimagf(value));
}

static inline double energy(const zcomplex *values, size_t count)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += abs2(values[i]);
    return sum;
}

static inline void scale_by(zcomplex *values, size_t count, double factor)
{
    for (size_t i = 0; i < count; i++)
        values[i] *= factor;
}

static inline unsigned smaller(unsigned a, unsigned b)
{
    return a < b ? a : b;
}

static inline unsigned larger(unsigned a, unsigned b)
{
    return a > b ? a : b;
}

typedef enum { PLAIN = CblasNoTrans, ADJOINT = CblasConjTrans } operand;

/* out (rows x columns) = op(a) op(b), summing over `inner`. */
static inline void multiply(unsigned rows, unsigned columns, unsigned inner, operand op_a,
                            const zcomplex *a, operand op_b, const zcomplex *b, zcomplex *out)
{
    const zcomplex one = 1;
    const zcomplex zero = 0;
    cblas_zgemm(CblasColMajor, (enum CBLAS_TRANSPOSE)op_a, (enum CBLAS_TRANSPOSE)op_b, (int)rows,
                (int)columns, (int)inner, &one, a, (int)(op_a == PLAIN ? rows : inner), b,
                (int)(op_b == PLAIN ? inner : columns), &zero, out, (int)rows);
}

#endif
