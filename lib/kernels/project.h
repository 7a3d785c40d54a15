/* CSI through the phase shifters: c F. Here a vector runs along the chains, since F is the same
 * for every subband and the CSI is too large to be worth transposing. */
#ifndef HBF_KERNELS_PROJECT_H
#define HBF_KERNELS_PROJECT_H

#include "kernels/kernel.h"
#include "kernels/vector.h"

enum { CHAINS_PER_VECTOR = LANES / 4, PANEL_ROWS = REGISTERS == 32 ? 8 : 6, PANEL_VECTORS = 2 };

/* CSI comes from another core or from memory, and a panel's rows are more streams than the
 * processor foresees. So while one panel is summed, what lies this far beyond it is fetched. */
enum { FETCH_AHEAD_BYTES = 2048 };

/* A chain's four sums are (cr fr, ci fr, cr fi, ci fi). The result fills the low half. */
#define DIRECT_TERM(i) ((i) / 2 * 4 + (i) % 2)
#define CROSS_TERM(i) ((i) / 2 * 4 + 3 - (i) % 2)
#define CROSS_SIGN(i) ((i) % 2 ? 1.0F : -1.0F)

INLINE vec combine_terms(vec sums)
{
    return SHUFFLE(sums, sums, DIRECT_TERM) +
           SHUFFLE(sums, sums, CROSS_TERM) * (vec){FOR_LANES(CROSS_SIGN)};
}

typedef struct projection {
    const float *table;
    size_t antennas, chains;
    uintptr_t fetch;   /* the next address to fetch, which may lie past the CSI */
    size_t fetch_step; /* for each antenna of each panel, in bytes a row */
} projection;

/* `rows` rows by `vectors` vectors of chains from `chain` on, summed in registers. */
INLINE void project_panel(projection *p, const hbf_complex *csi, unsigned rows, size_t chain,
                          unsigned vectors, hbf_complex *out)
{
    const size_t antennas = p->antennas, step = p->fetch_step * rows;
    const vec *shifters[PANEL_VECTORS];
    FOR_EACH (v, vectors)
        shifters[v] = (const vec *)(p->table + hbf_projection_place(antennas, 0,
                                                                    chain + v * CHAINS_PER_VECTOR));
    vec sums[PANEL_ROWS][PANEL_VECTORS];
    UNROLL(8)
    for (size_t row = 0; row < rows; row++)
        FOR_EACH (v, vectors)
            sums[row][v] = (vec){0};
    for (size_t antenna = 0; antenna < antennas; antenna++, p->fetch += step) {
        __builtin_prefetch((const void *)p->fetch); /* NOLINT(performance-no-int-to-ptr) */
        UNROLL(8)
        for (size_t row = 0; row < rows; row++) {
            const vec entry = splat_pair(csi + row * antennas + antenna);
            FOR_EACH (v, vectors)
                sums[row][v] += entry * shifters[v][antenna * (16 / LANES)];
        }
    }
    UNROLL(8)
    for (size_t row = 0; row < rows; row++) {
        FOR_EACH (v, vectors) {
            const vec result = combine_terms(sums[row][v]);
            memcpy(out + row * p->chains + chain + v * CHAINS_PER_VECTOR, &result,
                   sizeof result / 2);
        }
    }
}

/* The last chains go first: their padding spills into the next row, which is written later. */
INLINE void project_rows(projection *p, const hbf_complex *csi, size_t first, unsigned rows,
                         hbf_complex *out)
{
    csi += first * p->antennas;
    out += first * p->chains;
    p->fetch = (uintptr_t)(csi + rows * p->antennas) + FETCH_AHEAD_BYTES;
    size_t left = (p->chains + CHAINS_PER_VECTOR - 1) / CHAINS_PER_VECTOR;
    if (left % PANEL_VECTORS)
        project_panel(p, csi, rows, --left * CHAINS_PER_VECTOR, 1, out);
    while (left > 0) {
        left -= PANEL_VECTORS;
        project_panel(p, csi, rows, left * CHAINS_PER_VECTOR, PANEL_VECTORS, out);
    }
}

static void project(const float *table, unsigned antennas, unsigned chains, const hbf_complex *csi,
                    unsigned rows, hbf_complex *effective)
{
    const unsigned panels =
        (chains + PANEL_VECTORS * CHAINS_PER_VECTOR - 1) / (PANEL_VECTORS * CHAINS_PER_VECTOR);
    projection p = {.table = table,
                    .antennas = antennas,
                    .chains = chains,
                    .fetch_step = (sizeof *csi + panels - 1) / panels};
    size_t row = 0;
    /* Two rows are too few to fill the pipeline, so eight go as two fours. */
    for (; row + PANEL_ROWS <= rows && rows - row != PANEL_ROWS + 2; row += PANEL_ROWS)
        project_rows(&p, csi, row, PANEL_ROWS, effective);
    for (; row + 4 <= rows; row += 4)
        project_rows(&p, csi, row, 4, effective);
    for (; row < rows; row++)
        project_rows(&p, csi, row, 1, effective);
}

#endif
