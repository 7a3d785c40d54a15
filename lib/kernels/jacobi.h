/* The eigenvectors of a small Hermitian matrix, by Jacobi's rotations. */
#ifndef HBF_KERNELS_JACOBI_H
#define HBF_KERNELS_JACOBI_H

#include "kernels/small.h"

/* Columns p and q become c p - conj(s) q and s p + c q. */
INLINE void rotate(unsigned size, zcomplex *restrict p, zcomplex *restrict q, double c, zcomplex s)
{
    FOR_EACH (v, (size + WIDTH - 1) / WIDTH) {
        const size_t i = v * WIDTH;
        const zvec first = load_some(p + i, size - i), second = load_some(q + i, size - i);
        store_some(p + i, size - i, first * c - second * creal(s) + times_j(second) * cimag(s));
        store_some(q + i, size - i, second * c + first * creal(s) + times_j(first) * cimag(s));
    }
}

typedef struct rotation {
    unsigned p, q;
    double c;
    zcomplex s;
} rotation;

/* The rotation that zeroes entry (p, q); false if that is small enough already. */
INLINE bool plan_rotation(unsigned size, const zcomplex *matrix, unsigned p, unsigned q,
                          rotation *turn)
{
    const double first = creal(matrix[p * (size + 1)]), second = creal(matrix[q * (size + 1)]);
    const zcomplex coupling = matrix[p + q * size];
    const double square = creal(coupling) * creal(coupling) + cimag(coupling) * cimag(coupling);
    const double half_gap = (second - first) / 2;
    const double radius = sqrt(half_gap * half_gap + square + 1e-200),
                 side = fabs(half_gap) + radius;
    const double per_length = 1 / sqrt(2 * radius * side);
    *turn = (rotation){p, q, side * per_length, coupling * copysign(per_length, half_gap)};
    return square > 1e-10 * fabs(first * second);
}

INLINE void rotate_all(unsigned size, const rotation *turns, unsigned count, zcomplex *matrix)
{
    FOR_EACH (i, count)
        rotate(size, matrix + turns[i].p * size, matrix + turns[i].q * size, turns[i].c,
               turns[i].s);
}

/* One step turns all pairs with the same p xor q, which share no row. As A is Hermitian,
 * J' A J = (A J)' J. */
INLINE bool rotate_pairs(unsigned size, unsigned difference, zcomplex *matrix, zcomplex *vectors)
{
    rotation turns[HBF_FEW_COLUMNS / 2];
    unsigned count = 0;
    bool needed = false;
    FOR_EACH (p, size)
        if (p < (p ^ difference) && (p ^ difference) < size)
            needed |=
                plan_rotation(size, matrix, (unsigned)p, (unsigned)p ^ difference, &turns[count++]);
    if (!needed)
        return false;
    rotate_all(size, turns, count, matrix);
    rotate_all(size, turns, count, vectors);
    zcomplex adjoint[HBF_FEW_COLUMNS * HBF_FEW_COLUMNS];
    FOR_EACH (j, size) {
        FOR_EACH (v, (size + WIDTH - 1) / WIDTH) {
            const size_t i = v * WIDTH;
            const zcomplex *at = matrix + j + i * size;
            store_some(adjoint + i + j * size, size - i,
                       conjugates(at, at + (size - i < WIDTH ? 0 : size)));
        }
    }
    rotate_all(size, turns, count, adjoint);
    FOR_EACH (j, size)
        FOR_EACH (v, (size + WIDTH - 1) / WIDTH)
            store_some(matrix + v * WIDTH + j * size, size - v * WIDTH,
                       load_some(adjoint + v * WIDTH + j * size, size - v * WIDTH));
    return true;
}

INLINE void sweep_until_diagonal(unsigned size, zcomplex *matrix, zcomplex *vectors)
{
    for (unsigned j = 0; j < size; j++)
        for (unsigned i = 0; i < size; i++)
            vectors[i + j * size] = i == j;
    for (unsigned sweep = 0, moved = 1; moved && sweep < 20; sweep++) {
        moved = 0;
        const unsigned span = size > 4 ? 8 : 4;
        UNROLL(3)
        for (unsigned difference = 1; difference < span; difference++)
            moved += rotate_pairs(size, difference, matrix, vectors);
    }
}

static void diagonalise(unsigned size, zcomplex *matrix, zcomplex *vectors)
{
    if (size == 4)
        sweep_until_diagonal(4, matrix, vectors);
    else
        sweep_until_diagonal(size, matrix, vectors);
}

#endif
