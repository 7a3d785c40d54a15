/* Between the wire's order, a subband after another, and a subband to a lane. */
#ifndef HBF_KERNELS_TRANSPOSE_H
#define HBF_KERNELS_TRANSPOSE_H

#include "kernels/vector.h"

#define ZIP_LOW(i) ((i) / 2 + (i) % 2 * LANES)
#define ZIP_HIGH(i) (ZIP_LOW(i) + LANES / 2)

/* log2(LANES) perfect shuffles transpose a square. */
INLINE void transpose(vec rows[LANES])
{
    UNROLL(4)
    for (unsigned span = 1; span < LANES; span *= 2) {
        vec next[LANES];
        UNROLL(8)
        for (unsigned i = 0; i < LANES / 2; i++) {
            next[2 * i] = SHUFFLE(rows[i], rows[i + LANES / 2], ZIP_LOW);
            next[2 * i + 1] = SHUFFLE(rows[i], rows[i + LANES / 2], ZIP_HIGH);
        }
        UNROLL(16)
        for (unsigned i = 0; i < LANES; i++)
            rows[i] = next[i];
    }
}

/* Spare lanes repeat the last subband, so they never need a round that it does not. */
INLINE size_t lane_start(unsigned lane, unsigned subbands, unsigned floats)
{
    return (size_t)(lane < subbands ? lane : subbands - 1) * floats;
}

/* The last square overlaps the one before it rather than running past the end. */
INLINE unsigned square_start(unsigned wanted, unsigned floats)
{
    return wanted + LANES <= floats ? wanted : floats - LANES;
}

/* lanes[i][subband] = wire[subband][i], for `floats` values of i. */
static void into_lanes(const float *wire, unsigned subbands, unsigned floats, vec *lanes)
{
    if (floats < LANES) {
        for (unsigned lane = 0; lane < LANES; lane++)
            for (unsigned i = 0; i < floats; i++)
                lanes[i][lane] = wire[lane_start(lane, subbands, floats) + i];
        return;
    }
    for (unsigned wanted = 0; wanted < floats; wanted += LANES) {
        const unsigned first = square_start(wanted, floats);
        vec square[LANES];
        UNROLL(16)
        for (unsigned lane = 0; lane < LANES; lane++)
            square[lane] = load(wire + lane_start(lane, subbands, floats) + first);
        transpose(square);
        UNROLL(16)
        for (unsigned i = 0; i < LANES; i++)
            lanes[first + i] = square[i];
    }
}

static void out_of_lanes(const vec *lanes, unsigned subbands, unsigned floats, float *wire)
{
    if (floats < LANES) {
        for (unsigned lane = 0; lane < subbands; lane++)
            for (unsigned i = 0; i < floats; i++)
                wire[lane * floats + i] = lanes[i][lane];
        return;
    }
    for (unsigned wanted = 0; wanted < floats; wanted += LANES) {
        const unsigned first = square_start(wanted, floats);
        vec square[LANES];
        UNROLL(16)
        for (unsigned i = 0; i < LANES; i++)
            square[i] = lanes[first + i];
        transpose(square);
        UNROLL(16)
        for (unsigned lane = 0; lane < LANES; lane++)
            store(wire + lane_start(lane, subbands, floats) + first, square[lane]);
    }
}

#endif
