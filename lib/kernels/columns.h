/* Tall matrices for the analog stage, where a vector runs along the antennas. See hbf_columns. */
#ifndef HBF_KERNELS_COLUMNS_H
#define HBF_KERNELS_COLUMNS_H

#include "kernels/kernel.h"
#include "kernels/transpose.h"

enum {
    BLOCK_ROWS = REGISTERS == 32 ? 4 : 2,
    BLOCK_COLUMNS = 2,
    BLOCK_SUMS = 2 * BLOCK_ROWS * BLOCK_COLUMNS
};

INLINE cvec load_entries(const float *columns, size_t height, size_t column, size_t row)
{
    const float *at = columns + 2 * height * column + row;
    return (cvec){*(const vec *)at, *(const vec *)(at + height)};
}

INLINE void store_entries(float *columns, size_t height, size_t column, size_t row, cvec value)
{
    float *at = columns + 2 * height * column + row;
    *(vec *)at = value.re;
    *(vec *)(at + height) = value.im;
}

#define EVEN_LANE(i) (2 * (i))
#define ODD_LANE(i) (2 * (i) + 1)

/* Neighbours within each group of four lanes, where a shuffle is cheapest. */
#define NEAR_EVEN(i) ((i) / 4 * 4 + (i) % 2 * 2 + (i) % 4 / 2 * LANES)
#define NEAR_ODD(i) (NEAR_EVEN(i) + 1)

INLINE vec add_neighbours(vec a, vec b)
{
    return SHUFFLE(a, b, NEAR_EVEN) + SHUFFLE(a, b, NEAR_ODD);
}

/* Lane i of the result is the sum of all lanes of sums[i]. */
INLINE vec sum_across(const vec *sums)
{
    vec fours[LANES / 4];
    FOR_EACH (i, LANES / 4)
        fours[i] = add_neighbours(add_neighbours(sums[4 * i], sums[4 * i + 1]),
                                  add_neighbours(sums[4 * i + 2], sums[4 * i + 3]));
#if LANES >= 8
    FOR_EACH (i, LANES / 8)
        fours[i] = SHUFFLE(fours[2 * i], fours[2 * i + 1], LOW_4) +
                   SHUFFLE(fours[2 * i], fours[2 * i + 1], HIGH_4);
#endif
#if LANES == 16
    fours[0] = SHUFFLE(fours[0], fours[1], LOW_8) + SHUFFLE(fours[0], fours[1], HIGH_8);
#endif
    return fours[0];
}

/* A block that overhangs the edge repeats the last column there, and so writes it twice. */
INLINE size_t within(size_t index, size_t count)
{
    return index < count ? index : count - 1;
}

/* The block of a' b at (i0, j0). With `mirrored`, also its conjugate transpose. */
INLINE void inner_block(size_t height, const float *a, size_t a_count, const float *b,
                        size_t b_count, size_t i0, size_t j0, bool mirrored, double _Complex *out)
{
    vec sums[BLOCK_SUMS];
    UNROLL(16)
    for (size_t at = 0; at < BLOCK_SUMS; at++)
        sums[at] = (vec){0};
    for (size_t row = 0; row < height; row += LANES) {
        UNROLL(8)
        for (size_t at = 0; at < BLOCK_SUMS / 2; at++) {
            const cvec sum = add_product_conj(
                (cvec){sums[2 * at], sums[2 * at + 1]},
                load_entries(b, height, within(j0 + at / BLOCK_ROWS, b_count), row),
                load_entries(a, height, within(i0 + at % BLOCK_ROWS, a_count), row));
            sums[2 * at] = sum.re;
            sums[2 * at + 1] = sum.im;
        }
    }
    typedef double widened __attribute__((vector_size(8 * LANES)));
    double _Complex totals[BLOCK_SUMS / 2];
    FOR_EACH (part, BLOCK_SUMS / LANES) {
        const widened wide = __builtin_convertvector(sum_across(sums + part * LANES), widened);
        memcpy(totals + part * LANES / 2, &wide, sizeof wide);
    }
    UNROLL(8)
    for (size_t at = 0; at < BLOCK_SUMS / 2; at++) {
        const size_t i = within(i0 + at % BLOCK_ROWS, a_count),
                     j = within(j0 + at / BLOCK_ROWS, b_count);
        memcpy(out + i + j * a_count, totals + at, sizeof *out);
        if (mirrored)
            out[j + i * a_count] = conj(totals[at]);
    }
}

INLINE void inner_of(size_t height, const float *a, size_t a_count, const float *b, size_t b_count,
                     double _Complex *out)
{
    const bool hermitian = a == b && a_count == b_count;
    UNROLL(2)
    for (size_t j0 = 0; j0 < b_count; j0 += BLOCK_COLUMNS) {
        UNROLL(2)
        for (size_t i0 = 0; i0 < a_count; i0 += BLOCK_ROWS)
            if (!hermitian || i0 + BLOCK_ROWS > j0)
                inner_block(height, a, a_count, b, b_count, i0, j0, hermitian && i0 > j0, out);
    }
}

static void inner(unsigned height, const float *a, unsigned a_count, const float *b,
                  unsigned b_count, double _Complex *out)
{
    if (a_count == 4 && b_count == 4)
        inner_of(height, a, 4, b, 4, out);
    else
        inner_of(height, a, a_count, b, b_count, out);
}

INLINE void combine_columns(unsigned count, unsigned first, size_t height, const float *a,
                            size_t a_count, const hbf_complex *mix, bool add, float *out)
{
    for (size_t row = 0; row < height; row += LANES) {
        cvec sums[4];
        FOR_EACH (j, count)
            sums[j] = add ? load_entries(out, height, first + j, row) : (cvec){0};
        for (size_t i = 0; i < a_count; i++) {
            const cvec entries = load_entries(a, height, i, row);
            FOR_EACH (j, count)
                sums[j] =
                    add_product(sums[j], entries, splat_complex(mix + i + (first + j) * a_count));
        }
        FOR_EACH (j, count)
            store_entries(out, height, first + j, row, sums[j]);
    }
}

static void combine(unsigned height, const float *a, unsigned a_count, const hbf_complex *mix,
                    unsigned out_count, bool add, float *out)
{
    if (a_count == 4 && out_count == 4)
        combine_columns(4, 0, height, a, 4, mix, add, out);
    else
        IN_FOURS(0, out_count, combine_columns, height, a, a_count, mix, add, out);
}

/* The turn is by atan(angle), which needs no sine and bounds a wild step. */
static void turn(unsigned height, unsigned count, const float *beams, const float *angles,
                 float *turned)
{
    for (size_t column = 0; column < count; column++) {
        for (size_t row = 0; row < height; row += LANES) {
            const cvec entry = load_entries(beams, height, column, row);
            const vec angle = *(const vec *)(angles + column * height + row);
            const cvec moved = {entry.re - angle * entry.im, entry.im + angle * entry.re};
            store_entries(turned, height, column, row,
                          scaled(moved, inverse_root(1 + angle * angle)));
        }
    }
}

static void slopes(unsigned height, unsigned count, const float *beams, const float *pull,
                   const float *stiffness, const float *movable, float *slope, float *reach)
{
    for (size_t column = 0; column < count; column++) {
        for (size_t row = 0; row < height; row += LANES) {
            const size_t at = column * height + row;
            const cvec entry = load_entries(beams, height, column, row);
            const cvec along =
                add_product_conj((cvec){0}, load_entries(pull, height, column, row), entry);
            const vec size = add_abs2((vec){0}, entry);
            *(vec *)(slope + at) = along.im * *(const vec *)(movable + at);
            *(vec *)(reach + at) =
                1 / (at_least(along.re, (vec){0}) +
                     0.3F * stiffness[column] * choose(size > 0, size, splat(1)));
        }
    }
}

#endif
