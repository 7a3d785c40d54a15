/* The one Hermitian inverse that a round of R-WMMSE needs, in every lane at once. */
#ifndef HBF_KERNELS_INVERSE_H
#define HBF_KERNELS_INVERSE_H

#include "kernels/kernel.h"
#include "kernels/vector.h"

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
        const vec pivot = 1 / root(excess + loading);
        row_j[j].re = pivot;
        complement[j] = excess * pivot * pivot;
        UNROLL(8)
        for (unsigned i = j + 1; i < users; i++) {
            cvec *row_i = matrix + hbf_packed(i, 0);
            cvec sum = scaled(gram[hbf_packed(i, j)], scale[i] * scale[j]);
            UNROLL(8)
            for (unsigned m = 0; m < j; m++)
                sum = subtract_product_conj(sum, row_i[m], row_j[m]);
            row_i[j] = scaled(sum, pivot);
        }
    }
}

/* L to X = L^-1, in place. */
INLINE void invert_triangle(unsigned users, cvec *restrict matrix)
{
    UNROLL(8)
    for (unsigned i = 1; i < users; i++) {
        cvec *row = matrix + hbf_packed(i, 0);
        const vec pivot = -row[i].re;
        UNROLL(8)
        for (unsigned j = 0; j < i; j++) {
            cvec sum = scaled(row[j], matrix[hbf_packed(j, j)].re);
            UNROLL(8)
            for (unsigned m = j + 1; m < i; m++)
                sum = add_product(sum, row[m], matrix[hbf_packed(m, j)]);
            row[j] = scaled(sum, pivot);
        }
    }
}

/* X to V = X' X, in place. */
INLINE void square_triangle(unsigned users, cvec *restrict matrix, vec *restrict complement)
{
    UNROLL(8)
    for (unsigned i = 0; i < users; i++) {
        cvec *row = matrix + hbf_packed(i, 0);
        const vec pivot = row[i].re;
        UNROLL(8)
        for (unsigned j = 0; j < i; j++) {
            cvec sum = scaled(row[j], pivot);
            UNROLL(8)
            for (unsigned m = i + 1; m < users; m++)
                sum = add_product_conj(sum, matrix[hbf_packed(m, j)], matrix[hbf_packed(m, i)]);
            row[j] = sum;
        }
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
