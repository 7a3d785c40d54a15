/* Between the wire's order, a subband after another, and a subband to a lane. */
#ifndef HBF_KERNELS_TRANSPOSE_H
#define HBF_KERNELS_TRANSPOSE_H

#include "kernels/vector.h"

/* Within each group of four lanes, where a shuffle is cheapest. */
#define ZIP_LOW(i) ((i) / 4 * 4 + (i) % 4 / 2 + (i) % 2 * LANES)
#define ZIP_HIGH(i) (ZIP_LOW(i) + 2)

/* Two rows trade their off-diagonal runs of `span` lanes. */
#define TRADE_LOW(i, span) ((i) & (span) ? LANES + (i) - (span) : (i))
#define TRADE_HIGH(i, span) ((i) & (span) ? LANES + (i) : (i) + (span))
#define LOW_4(i) TRADE_LOW(i, 4)
#define HIGH_4(i) TRADE_HIGH(i, 4)
#define LOW_8(i) TRADE_LOW(i, 8)
#define HIGH_8(i) TRADE_HIGH(i, 8)

/* Each square of four is transposed in place, and then the squares change places. */
INLINE void transpose(vec rows[LANES])
{
    UNROLL(4)
    for (vec *four = rows; four < rows + LANES; four += 4) {
        const vec a = SHUFFLE(four[0], four[2], ZIP_LOW), b = SHUFFLE(four[0], four[2], ZIP_HIGH);
        const vec c = SHUFFLE(four[1], four[3], ZIP_LOW), d = SHUFFLE(four[1], four[3], ZIP_HIGH);
        four[0] = SHUFFLE(a, c, ZIP_LOW);
        four[1] = SHUFFLE(a, c, ZIP_HIGH);
        four[2] = SHUFFLE(b, d, ZIP_LOW);
        four[3] = SHUFFLE(b, d, ZIP_HIGH);
    }
#if LANES >= 8
    UNROLL(8)
    for (unsigned pair = 0; pair < LANES / 2; pair++) {
        vec *low = rows + pair / 4 * 8 + pair % 4;
        const vec kept = *low;
        low[0] = SHUFFLE(kept, low[4], LOW_4);
        low[4] = SHUFFLE(kept, low[4], HIGH_4);
    }
#endif
#if LANES == 16
    UNROLL(8)
    for (vec *low = rows; low < rows + 8; low++) {
        const vec kept = *low;
        low[0] = SHUFFLE(kept, low[8], LOW_8);
        low[8] = SHUFFLE(kept, low[8], HIGH_8);
    }
#endif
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

/* lanes[i][subband] = wire[subband][i], for the first `floats` of the `stride` values of i. */
static void into_lanes(const float *wire, unsigned subbands, unsigned floats, unsigned stride,
                       vec *lanes)
{
    if (floats < LANES) {
        for (unsigned lane = 0; lane < LANES; lane++)
            for (unsigned i = 0; i < floats; i++)
                lanes[i][lane] = wire[lane_start(lane, subbands, stride) + i];
        return;
    }
    for (unsigned wanted = 0; wanted < floats; wanted += LANES) {
        const unsigned first = square_start(wanted, floats);
        vec square[LANES];
        UNROLL(16)
        for (unsigned lane = 0; lane < LANES; lane++)
            square[lane] = load(wire + lane_start(lane, subbands, stride) + first);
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
