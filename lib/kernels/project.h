/* CSI through the phase shifters: c F. Here a vector runs along the chains, since F is the same
 * for every subband and the CSI is too large to be worth transposing. */
#ifndef HBF_KERNELS_PROJECT_H
#define HBF_KERNELS_PROJECT_H

#include "kernels/kernel.h"
#include "kernels/vector.h"

enum { CHAINS_PER_VECTOR = LANES / 4, PANEL_ROWS = REGISTERS == 32 ? 8 : 4, PANEL_VECTORS = 2 };

/* A chain's four sums are (cr fr, ci fr, cr fi, ci fi). The result fills the low half. */
#define DIRECT_TERM(i) ((i) / 2 * 4 + (i) % 2)
#define CROSS_TERM(i) ((i) / 2 * 4 + 3 - (i) % 2)
#define CROSS_SIGN(i) ((i) % 2 ? 1.0F : -1.0F)

INLINE vec combine_terms(vec sums)
{
    return SHUFFLE(sums, sums, DIRECT_TERM) +
           SHUFFLE(sums, sums, CROSS_TERM) * (vec){FOR_LANES(CROSS_SIGN)};
}

/* `rows` rows by `vectors` vectors of chains, summed in registers. */
INLINE void project_panel(const float *table, unsigned stride, unsigned antennas,
                          const hbf_complex *csi, unsigned rows, unsigned vectors, hbf_complex *out,
                          unsigned out_stride)
{
    vec sums[PANEL_ROWS][PANEL_VECTORS] = {0};
    for (size_t antenna = 0; antenna < antennas; antenna++) {
        const vec *shifters = (const vec *)(table + antenna * stride);
        UNROLL(8)
        for (size_t row = 0; row < rows; row++) {
            const vec entry = splat_pair(csi + row * antennas + antenna);
            UNROLL(2)
            for (unsigned v = 0; v < vectors; v++)
                sums[row][v] += entry * shifters[v];
        }
    }
    UNROLL(8)
    for (size_t row = 0; row < rows; row++) {
        UNROLL(2)
        for (size_t v = 0; v < vectors; v++) {
            const vec result = combine_terms(sums[row][v]);
            memcpy(out + row * out_stride + v * CHAINS_PER_VECTOR, &result, sizeof result / 2);
        }
    }
}

/* The last chains go first: their padding spills into the next row, which is written later. */
INLINE void project_rows(const float *table, unsigned antennas, unsigned chains,
                         const hbf_complex *csi, unsigned rows, hbf_complex *out)
{
    const unsigned stride = hbf_projection_stride(chains);
    size_t left = (chains + CHAINS_PER_VECTOR - 1) / CHAINS_PER_VECTOR;
    if (left % PANEL_VECTORS) {
        left--;
        project_panel(table + left * LANES, stride, antennas, csi, rows, 1,
                      out + left * CHAINS_PER_VECTOR, chains);
    }
    while (left > 0) {
        left -= PANEL_VECTORS;
        project_panel(table + left * LANES, stride, antennas, csi, rows, PANEL_VECTORS,
                      out + left * CHAINS_PER_VECTOR, chains);
    }
}

static void project(const float *table, unsigned antennas, unsigned chains, const hbf_complex *csi,
                    unsigned rows, hbf_complex *effective)
{
    size_t row = 0;
    for (; row + PANEL_ROWS <= rows; row += PANEL_ROWS)
        project_rows(table, antennas, chains, csi + row * antennas, PANEL_ROWS,
                     effective + row * chains);
    for (; row + 2 <= rows; row += 2)
        project_rows(table, antennas, chains, csi + row * antennas, 2, effective + row * chains);
    if (row < rows)
        project_rows(table, antennas, chains, csi + row * antennas, 1, effective + row * chains);
}

#endif
