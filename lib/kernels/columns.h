/* Tall matrices for the analog stage, where a vector runs along the antennas. See hbf_columns. */
#ifndef HBF_KERNELS_COLUMNS_H
#define HBF_KERNELS_COLUMNS_H

#include "kernels/kernel.h"
#include "kernels/vector.h"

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

/* Lane i of the result is the sum of all lanes of sums[i]. */
INLINE vec sum_across(vec *sums)
{
    UNROLL(4)
    for (size_t left = LANES / 2; left > 0; left /= 2) {
        UNROLL(8)
        for (size_t i = 0; i < left; i++)
            sums[i] = SHUFFLE(sums[2 * i], sums[2 * i + 1], EVEN_LANE) +
                      SHUFFLE(sums[2 * i], sums[2 * i + 1], ODD_LANE);
    }
    return sums[0];
}

/* A block that overhangs the edge repeats the last column there, and so writes it twice. */
INLINE size_t within(size_t index, size_t count)
{
    return index < count ? index : count - 1;
}

static void inner(unsigned height, const float *a, unsigned a_count, const float *b,
                  unsigned b_count, double _Complex *out)
{
    for (size_t j0 = 0; j0 < b_count; j0 += BLOCK_COLUMNS) {
        for (size_t i0 = 0; i0 < a_count; i0 += BLOCK_ROWS) {
            vec sums[BLOCK_SUMS] = {0};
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
            float totals[BLOCK_SUMS];
            UNROLL(4)
            for (size_t at = 0; at < BLOCK_SUMS; at += LANES)
                store(totals + at, sum_across(sums + at));
            UNROLL(8)
            for (size_t at = 0; at < BLOCK_SUMS / 2; at++)
                out[within(i0 + at % BLOCK_ROWS, a_count) +
                    within(j0 + at / BLOCK_ROWS, b_count) * a_count] =
                    __builtin_complex((double)totals[2 * at], (double)totals[2 * at + 1]);
        }
    }
}

static void combine(unsigned height, const float *a, unsigned a_count, const hbf_complex *mix,
                    unsigned out_count, bool add, float *out)
{
    for (size_t j0 = 0; j0 < out_count; j0 += 4) {
        for (size_t row = 0; row < height; row += LANES) {
            cvec sums[4] = {0};
            UNROLL(4)
            for (size_t j = 0; j < 4; j++)
                if (add)
                    sums[j] = load_entries(out, height, within(j0 + j, out_count), row);
            for (size_t i = 0; i < a_count; i++) {
                const cvec entries = load_entries(a, height, i, row);
                UNROLL(4)
                for (size_t j = 0; j < 4; j++)
                    sums[j] =
                        add_product(sums[j], entries,
                                    splat_complex(mix + i + within(j0 + j, out_count) * a_count));
            }
            UNROLL(4)
            for (size_t j = 0; j < 4; j++)
                store_entries(out, height, within(j0 + j, out_count), row, sums[j]);
        }
    }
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
            const vec size = root(add_abs2(splat(1e-30F), moved));
            store_entries(turned, height, column, row, scaled(moved, 1 / size));
        }
    }
}

static void slopes(unsigned height, unsigned count, const float *beams, const float *pull,
                   const float *stiffness, const float *movable, float *slope, float *reach)
{
    for (size_t column = 0; column < count; column++) {
        for (size_t row = 0; row < height; row += LANES) {
            const size_t at = column * height + row;
            const cvec along = add_product_conj((cvec){0}, load_entries(pull, height, column, row),
                                                load_entries(beams, height, column, row));
            *(vec *)(slope + at) = along.im * *(const vec *)(movable + at);
            *(vec *)(reach + at) = 1 / (at_least(along.re, (vec){0}) + 0.3F * stiffness[column]);
        }
    }
}

#endif
