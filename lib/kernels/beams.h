/* From CSI to columns, and from a column to phases and wiring. */
#ifndef HBF_KERNELS_BEAMS_H
#define HBF_KERNELS_BEAMS_H

#include "kernels/columns.h"

static void load_columns(unsigned antennas, const hbf_complex *csi, unsigned count, float *columns,
                         float *energy)
{
    const size_t height = hbf_column_height(antennas);
    for (size_t column = 0; column < count; column++, csi += antennas) {
        vec sum = {0};
        for (size_t row = 0; row < height; row += LANES) {
            vec halves[2] = {0};
            if (row + LANES <= antennas) {
                halves[0] = load(csi + row);
                halves[1] = load(csi + row + LANES / 2);
            } else if (row < antennas) {
                memcpy(halves, csi + row, (antennas - row) * sizeof *csi);
            }
            const cvec entry = {SHUFFLE(halves[0], halves[1], EVEN_LANE),
                                -SHUFFLE(halves[0], halves[1], ODD_LANE)};
            store_entries(columns, height, column, row, entry);
            sum += add_abs2((vec){0}, entry);
        }
        energy[column] = sum_of_lanes(sum);
    }
}

INLINE vec magnitude(vec value)
{
    return (vec)((mask)value & INT32_MAX);
}

/* The angle is folded to within a sixteenth of a turn, where six terms of the arctangent's series
 * are good to 2e-7 of a turn. */
static void quantise(unsigned height, const float *column, unsigned states, int32_t *codes)
{
    for (size_t row = 0; row < height; row += LANES) {
        const cvec entry = load_entries(column, height, 0, row);
        const vec x = magnitude(entry.re), y = magnitude(entry.im);
        const vec low = choose(y > x, x, y), high = at_least(choose(y > x, y, x), splat(1e-37F));
        const mask diagonal = low > 0.41421356F * high;
        const vec z = choose(diagonal, low - high, low) / choose(diagonal, low + high, high),
                  zz = z * z;
        const vec series =
            ((((-1.0F / 11 * zz + 1.0F / 9) * zz - 1.0F / 7) * zz + 1.0F / 5) * zz - 1.0F / 3) *
                zz +
            1;
        vec angle = z * series * (float)(0.5 / M_PI) + choose(diagonal, splat(0.125F), (vec){0});
        angle = choose(y > x, 0.25F - angle, angle);
        angle = choose(entry.re < 0, 0.5F - angle, angle);
        angle = choose(entry.im < 0, 1 - angle, angle);
        const mask code = __builtin_convertvector(angle * (float)states + 0.5F, mask);
        store(codes + row, (vec)(code & (code < (int32_t)states) & (code > 0)));
    }
}

INLINE unsigned count_above(size_t vectors, const mask *keys, int32_t threshold)
{
    unsigned count = 0;
    UNROLL(4)
    for (size_t v = 0; v < vectors; v++)
        count += lanes_set(keys[v] > threshold);
    return count;
}

/* Positive floats are ordered as their bits are, so a threshold is found by halving. */
static void claim_strongest(unsigned height, const float *column, unsigned count, int32_t chain,
                            int32_t *owner)
{
    const size_t vectors = height / LANES;
    mask keys[HBF_MAX_ANTENNAS / LANES];
    for (size_t v = 0; v < vectors; v++)
        keys[v] = (mask)add_abs2((vec){0}, load_entries(column, height, 0, v * LANES)) |
                  ((mask)load(owner + v * LANES) >= 0);

    /* At least `count` are above `low`, and `above`, no more than that, are above `high`. */
    int32_t low = -1, high = 0x7F800000;
    unsigned above = 0;
    /* A unit vector's squares lie mostly between 2^-15 and 2, so the first two tries go there. */
    for (int32_t middle = 0x40000000, next = 0x38000000; above < count && high - low > 1;) {
        const unsigned found = count_above(vectors, keys, middle);
        low = found > count ? middle : low;
        high = found > count ? high : middle;
        above = found > count ? above : found;
        middle = next > low && next < high ? next : low + (high - low) / 2;
    }
    for (size_t v = 0; v < vectors; v++)
        store(owner + v * LANES,
              choose(keys[v] > high, (vec)((mask){0} + chain), load(owner + v * LANES)));
    for (size_t row = 0; above < count; row++) {
        if (keys[row / LANES][row % LANES] == high) {
            owner[row] = chain;
            above++;
        }
    }
}

#endif
