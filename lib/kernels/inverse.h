/* The one Hermitian inverse that a round of R-WMMSE needs, in every lane at once. */
#ifndef HBF_KERNELS_INVERSE_H
#define HBF_KERNELS_INVERSE_H

#include "kernels/kernel.h"
#include "kernels/vector.h"

/* Entries of L's column j, from row `first` down. */
INLINE void cholesky_entries(unsigned count, unsigned first, unsigned j, const cvec *restrict gram,
                             const vec *restrict scale, cvec *restrict matrix)
{
    const cvec *row_j = matrix + hbf_packed(j, 0);
    cvec *rows[4];
    cvec sums[4];
    FOR_EACH (i, count) {
        rows[i] = matrix + hbf_packed(first + (unsigned)i, 0);
        sums[i] = scaled(gram[hbf_packed(first + (unsigned)i, j)], scale[first + i] * scale[j]);
    }
    for (size_t m = 0; m < j; m++)
        FOR_EACH (i, count)
            sums[i] = subtract_product_conj(sums[i], rows[i][m], row_j[m]);
    FOR_EACH (i, count)
        rows[i][j] = scaled(sums[i], row_j[j].re);
}

/* loading I + S Gamma S = L L'. Leaves L's inverse pivots on the diagonal, and in complement[k]
 * the value 1 - loading / pivot^2, found without subtracting. */
INLINE void cholesky(unsigned users, const cvec *restrict gram, const vec *restrict scale,
                     float loading, cvec *restrict matrix, vec *restrict complement)
{
    UNROLL(8)
    for (unsigned j = 0; j < users; j++) {
        cvec *row_j = matrix + hbf_packed(j, 0);
        vec explained = {0};
        UNROLL(8)
        for (unsigned m = 0; m < j; m++)
            explained = add_abs2(explained, row_j[m]);
        const vec excess = gram[hbf_packed(j, j)].re * scale[j] * scale[j] - explained;
        const vec pivot = inverse_root(excess + loading);
        row_j[j].re = pivot;
        complement[j] = excess * pivot * pivot;
        IN_FOURS(j + 1, users, cholesky_entries, j, gram, scale, matrix);
    }
}

/* Entries of row i of X = L^-1, in place, from column `first` on. */
INLINE void triangle_entries(unsigned count, unsigned first, unsigned i, cvec *restrict matrix)
{
    cvec *row = matrix + hbf_packed(i, 0);
    const cvec *above = matrix + hbf_packed(first, first);
    cvec sums[4];
    FOR_EACH (m, count) {
        FOR_EACH (j, m)
            sums[j] = add_product(sums[j], row[first + m], above[j]);
        sums[m] = scaled(row[first + m], above[m].re);
        above += first + m + 1;
    }
    for (size_t m = first + count; m < i; above += ++m)
        FOR_EACH (j, count)
            sums[j] = add_product(sums[j], row[m], above[j]);
    FOR_EACH (j, count)
        row[first + j] = scaled(sums[j], -row[i].re);
}

INLINE void invert_triangle(unsigned users, cvec *restrict matrix)
{
    UNROLL(8)
    for (unsigned i = 1; i < users; i++)
        IN_FOURS(0, i, triangle_entries, i, matrix);
}

/* Entries of row i of V = X' X, in place, from column `first` on. */
INLINE void square_entries(unsigned count, unsigned first, unsigned i, unsigned users,
                           cvec *restrict matrix)
{
    cvec *row = matrix + hbf_packed(i, 0);
    const cvec *below = row;
    cvec sums[4];
    FOR_EACH (j, count)
        sums[j] = scaled(row[first + j], row[i].re);
    for (size_t m = i + 1; m < users; m++) {
        below += m;
        FOR_EACH (j, count)
            sums[j] = add_product_conj(sums[j], below[first + j], below[i]);
    }
    FOR_EACH (j, count)
        row[first + j] = sums[j];
}

/* X to V = X' X, in place. */
INLINE void square_triangle(unsigned users, cvec *restrict matrix, vec *restrict complement)
{
    UNROLL(8)
    for (unsigned i = 0; i < users; i++) {
        cvec *row = matrix + hbf_packed(i, 0);
        const vec pivot = row[i].re;
        IN_FOURS(0, i, square_entries, i, users, matrix);
        vec below = {0};
        UNROLL(8)
        for (unsigned m = i + 1; m < users; m++)
            below = add_abs2(below, matrix[hbf_packed(m, i)]);
        row[i] = (cvec){pivot * pivot + below, {0}};
        complement[i] -= below;
    }
}

/* inverse = (loading I + S Gamma S)^-1, packed. With a loading of 1, complement[k] is 1 - V_kk,
 * to full precision even for a user so weak that V_kk rounds to 1. Returns an estimate of the
 * condition number once the diagonal is scaled to 1; NaN if the matrix is not positive. */
INLINE vec invert(unsigned users, const cvec *restrict gram, const vec *restrict scale,
                  float loading, cvec *restrict inverse, vec *restrict complement)
{
    cholesky(users, gram, scale, loading, inverse, complement);
    invert_triangle(users, inverse);
    square_triangle(users, inverse, complement);
    vec sum = {0};
    UNROLL(8)
    for (unsigned k = 0; k < users; k++)
        sum += inverse[hbf_packed(k, k)].re *
               (gram[hbf_packed(k, k)].re * scale[k] * scale[k] + loading);
    return sum * (1.0F / (float)users);
}

#endif
