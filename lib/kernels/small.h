/* Small matrices in double precision, where a call into BLAS would cost more than the work. A
 * vector holds neighbouring entries of a column. */
#ifndef HBF_KERNELS_SMALL_H
#define HBF_KERNELS_SMALL_H

#include "kernels/vector.h"

/* Wider vectors would be half empty at these sizes. */
#if LANES >= 8
#define WIDTH 2
#define SWAPPED 1, 0, 3, 2
#define ALTERNATE -1, 1, -1, 1
#else
#define WIDTH 1
#define SWAPPED 1, 0
#define ALTERNATE -1, 1
#endif

typedef double _Complex zcomplex;
typedef double zvec __attribute__((vector_size(16 * WIDTH)));

INLINE zvec load_some(const zcomplex *from, size_t count)
{
    if (count < WIDTH)
        return (zvec){creal(*from), cimag(*from)};
    zvec value;
    memcpy(&value, from, sizeof value);
    return value;
}

INLINE void store_some(zcomplex *to, size_t count, zvec value)
{
    if (count < WIDTH)
        *to = __builtin_complex(value[0], value[1]);
    else
        memcpy(to, &value, sizeof value);
}

/* The conjugates of WIDTH entries that lie apart. */
INLINE zvec conjugates(const zcomplex *first, const zcomplex *second)
{
#if WIDTH == 2
    return (zvec){creal(*first), cimag(*first), creal(*second), cimag(*second)} *
           -(zvec){ALTERNATE};
#else
    (void)second;
    return (zvec){creal(*first), -cimag(*first)};
#endif
}

INLINE zvec times_j(zvec value)
{
#ifdef __clang__
    return __builtin_shufflevector(value, value, SWAPPED) * (zvec){ALTERNATE};
#else
    typedef int64_t order __attribute__((vector_size(16 * WIDTH)));
    return __builtin_shuffle(value, (order){SWAPPED}) * (zvec){ALTERNATE};
#endif
}

/* `vectors` vectors of `count` rows each, for one column of the result. */
INLINE void product_part(unsigned vectors, unsigned count, size_t rows, size_t inner,
                         const zcomplex *a, const zcomplex *b, size_t b_step, double sign,
                         zcomplex *out)
{
    zvec by_real[4] = {0}, by_imaginary[4] = {0};
    UNROLL(4)
    for (size_t l = 0; l < inner; l++) {
        UNROLL(4)
        for (size_t v = 0; v < vectors; v++) {
            const zvec part = load_some(a + l * rows + v * WIDTH, count);
            by_real[v] += part * creal(b[l * b_step]);
            by_imaginary[v] += part * cimag(b[l * b_step]);
        }
    }
    UNROLL(4)
    for (size_t v = 0; v < vectors; v++)
        store_some(out + v * WIDTH, count, by_real[v] + times_j(by_imaginary[v]) * sign);
}

INLINE void product_of(unsigned rows, unsigned columns, unsigned inner, const zcomplex *a,
                       bool adjoint, const zcomplex *b, zcomplex *out)
{
    const size_t step = adjoint ? columns : 1;
    const double sign = adjoint ? -1 : 1;
    for (size_t j = 0; j < columns; j++, out += rows, b += adjoint ? 1 : inner) {
        size_t i = 0;
        for (; i + 4 * WIDTH <= rows; i += 4 * WIDTH)
            product_part(4, WIDTH, rows, inner, a + i, b, step, sign, out + i);
        for (; i + 2 * WIDTH <= rows; i += 2 * WIDTH)
            product_part(2, WIDTH, rows, inner, a + i, b, step, sign, out + i);
        for (; i + WIDTH <= rows; i += WIDTH)
            product_part(1, WIDTH, rows, inner, a + i, b, step, sign, out + i);
        if (i < rows)
            product_part(1, 1, rows, inner, a + i, b, step, sign, out + i);
    }
}

static void small_product(unsigned rows, unsigned columns, unsigned inner, const zcomplex *a,
                          bool adjoint, const zcomplex *b, zcomplex *out)
{
    if (rows == 4 && inner == 4)
        product_of(4, columns, 4, a, adjoint, b, out);
    else
        product_of(rows, columns, inner, a, adjoint, b, out);
}

INLINE double sum_of(zvec value)
{
    return value[0] + value[1] + (WIDTH > 1 ? value[2 * WIDTH - 2] + value[2 * WIDTH - 1] : 0);
}

/* Up to four entries of a column of a' a, from row `first` down. */
INLINE void gram_part(unsigned count, unsigned first, size_t rows, const zcomplex *left,
                      const zcomplex *right, zcomplex *out)
{
    zvec real[4] = {0}, imaginary[4] = {0};
    for (size_t row = 0; row < rows; row += WIDTH) {
        const unsigned present = row + WIDTH <= rows ? WIDTH : 1;
        const zvec value = load_some(right + row, present), turned = times_j(value);
        UNROLL(4)
        for (size_t i = 0; i < count; i++) {
            const zvec other = load_some(left + (first + i) * rows + row, present);
            real[i] += other * value;
            imaginary[i] -= other * turned;
        }
    }
    UNROLL(4)
    for (size_t i = 0; i < count; i++)
        out[first + i] = __builtin_complex(sum_of(real[i]), sum_of(imaginary[i]));
}

static void tall_gram(unsigned rows, unsigned columns, const zcomplex *a, unsigned out_rows,
                      zcomplex *out)
{
    for (unsigned j = 0; j < columns; j++)
        IN_FOURS(j, columns, gram_part, rows, a, a + j * rows, out + j * out_rows);
}

/* Gauss-Jordan elimination, which needs no pivoting on a positive matrix. */
INLINE bool invert_of(unsigned size, zcomplex *matrix, double *pivots)
{
    const unsigned vectors = (size + WIDTH - 1) / WIDTH;
    UNROLL(4)
    for (size_t p = 0; p < size; p++) {
        pivots[p] = creal(matrix[p * (size + 1)]);
        if (!(pivots[p] > 0))
            return false;
        const double reciprocal = 1 / pivots[p];
        /* Row p is replaced, not updated. Masks do that, as a lone store would stall the next load.
         */
        zvec keep = (zvec){0} + 1, unit = {0};
        keep[p % WIDTH * 2] = keep[p % WIDTH * 2 + 1] = 0;
        unit[p % WIDTH * 2] = 1;
        zvec column[HBF_MAX_USERS / WIDTH], turned[HBF_MAX_USERS / WIDTH];
        UNROLL(4)
        for (size_t v = 0; v < vectors; v++) {
            const zvec old = load_some(matrix + p * size + v * WIDTH, size - v * WIDTH);
            column[v] = (v == p / WIDTH ? old * keep + unit : old) * reciprocal;
            turned[v] = times_j(column[v]);
            store_some(matrix + p * size + v * WIDTH, size - v * WIDTH, column[v]);
        }
        UNROLL(4)
        for (size_t other = 1; other < size; other++) {
            const size_t j = p + other < size ? p + other : p + other - size;
            const zcomplex factor = matrix[p + j * size];
            UNROLL(4)
            for (size_t v = 0; v < vectors; v++) {
                zcomplex *at = matrix + j * size + v * WIDTH;
                const zvec old = load_some(at, size - v * WIDTH);
                store_some(at, size - v * WIDTH,
                           (v == p / WIDTH ? old * keep : old) - column[v] * creal(factor) -
                               turned[v] * cimag(factor));
            }
        }
    }
    return true;
}

static bool small_inverse(unsigned size, zcomplex *matrix, double *pivots)
{
    return size == 4           ? invert_of(4, matrix, pivots)
           : size % WIDTH == 0 ? invert_of(size / WIDTH * WIDTH, matrix, pivots)
                               : invert_of(size, matrix, pivots);
}

#endif
