/* The matrix products on either side of the rounds. */
#ifndef HBF_KERNELS_PRODUCTS_H
#define HBF_KERNELS_PRODUCTS_H

#include "kernels/kernel.h"
#include "kernels/vector.h"

/* These users' rows become scale conj(L^-1) row, in place. */
INLINE void whiten_users(unsigned count, unsigned first, unsigned chains, const hbf_lane_job *job,
                         cvec *rows)
{
    rows += first * chains;
    UNROLL(4)
    for (unsigned back = 1; back <= chains; back++) {
        const unsigned m = chains - back;
        const hbf_complex *whitener = job->whitener + hbf_packed(m, 0);
        cvec sums[4];
        FOR_EACH (u, count)
            sums[u] = scaled(rows[u * chains + m], splat(crealf(whitener[m])));
        for (unsigned j = 0; j < m && !job->diagonal; j++)
            FOR_EACH (u, count)
                sums[u] = add_product(sums[u], splat_complex(whitener + j), rows[u * chains + j]);
        FOR_EACH (u, count)
            rows[u * chains + m] = scaled(sums[u], splat(job->user_scale[first + u]));
    }
}

/* For these users, out = scale transpose(triangle) row, where out may be rows. */
INLINE void apply_transposed(unsigned count, unsigned first, unsigned chains,
                             const hbf_complex *triangle, bool diagonal, vec scale,
                             const cvec *rows, cvec *out)
{
    rows += first * chains;
    out += first * chains;
    UNROLL(4)
    for (unsigned j = 0; j < chains; j++) {
        const hbf_complex *entry = triangle + hbf_packed(j, j);
        cvec sums[4];
        FOR_EACH (u, count)
            sums[u] = scaled(rows[u * chains + j], splat(crealf(*entry)));
        for (unsigned m = j + 1; m < chains && !diagonal; m++) {
            entry += m;
            FOR_EACH (u, count)
                sums[u] = add_product(sums[u], splat_complex(entry), rows[u * chains + m]);
        }
        FOR_EACH (u, count)
            out[u * chains + j] = scaled(sums[u], scale);
    }
}

INLINE void gram_entries(unsigned count, unsigned first, unsigned chains, const cvec *row,
                         const cvec *channel, cvec *out)
{
    cvec sums[4];
    FOR_EACH (j, count)
        sums[j] = (cvec){0};
    for (size_t m = 0; m < chains; m++)
        FOR_EACH (j, count)
            sums[j] = add_product_conj(sums[j], row[m], channel[(first + j) * chains + m]);
    FOR_EACH (j, count)
        out[first + j] = sums[j];
}

/* Gamma_ij = sum_m channel[i][m] conj(channel[j][m]), packed. Only the real part of the diagonal is
 * of use. */
INLINE void form_gram(unsigned users, unsigned chains, const cvec *restrict channel,
                      cvec *restrict gram)
{
    for (unsigned i = 0; i < users; i++)
        IN_FOURS(0, i + 1, gram_entries, chains, channel + i * chains, channel,
                 gram + hbf_packed(i, 0));
}

/* For these chains, weights[k][m] = sum_j mix[k][j] conj(channel[j][m]), which is G W. */
INLINE void form_weights(unsigned count, unsigned first, unsigned users, size_t chains,
                         const cvec *restrict channel, const cvec *restrict mix,
                         cvec *restrict weights)
{
    for (size_t k = 0; k < users; k++) {
        cvec sums[4];
        FOR_EACH (m, count)
            sums[m] = (cvec){0};
        for (size_t j = 0; j < users; j++)
            FOR_EACH (m, count)
                sums[m] =
                    add_product_conj(sums[m], mix[k * users + j], channel[j * chains + first + m]);
        FOR_EACH (m, count)
            weights[k * chains + first + m] = sums[m];
    }
}

/* Row by row, which keeps the rounding of a long sum small. */
INLINE vec total_energy(unsigned users, unsigned chains, const cvec *rows)
{
    vec total = {0};
    for (unsigned user = 0; user < users; user++) {
        vec sum = {0};
        UNROLL(16)
        for (unsigned m = 0; m < chains; m++)
            sum = add_abs2(sum, rows[user * chains + m]);
        total += sum;
    }
    return total;
}

#endif
