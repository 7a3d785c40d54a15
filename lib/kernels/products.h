/* The matrix products on either side of the rounds. */
#ifndef HBF_KERNELS_PRODUCTS_H
#define HBF_KERNELS_PRODUCTS_H

#include "kernels/kernel.h"
#include "kernels/vector.h"

/* Each user's row becomes scale conj(L^-1) row, in place. */
INLINE void whiten(unsigned chains, const hbf_lane_job *job, cvec *rows)
{
    for (unsigned user = 0; user < job->users; user++) {
        cvec *row = rows + user * chains;
        const vec scale = splat(job->user_scale[user]);
        UNROLL(16)
        for (unsigned back = 1; back <= chains; back++) {
            const unsigned m = chains - back;
            const hbf_complex *whitener = job->whitener + hbf_packed(m, 0);
            cvec sum = scaled(row[m], splat(crealf(whitener[m])));
            UNROLL(16)
            for (unsigned j = 0; j < m; j++)
                sum = add_product(sum, splat_complex(whitener + j), row[j]);
            row[m] = scaled(sum, scale);
        }
    }
}

/* out = scale transpose(triangle) row, where out may be row. */
INLINE void apply_transposed(unsigned chains, const hbf_complex *triangle, vec scale,
                             const cvec *row, cvec *out)
{
    UNROLL(16)
    for (unsigned j = 0; j < chains; j++) {
        cvec sum = scaled(row[j], splat(crealf(triangle[hbf_packed(j, j)])));
        UNROLL(16)
        for (unsigned m = j + 1; m < chains; m++)
            sum = add_product(sum, splat_complex(triangle + hbf_packed(m, j)), row[m]);
        out[j] = scaled(sum, scale);
    }
}

/* Gamma_ij = sum_m channel[i][m] conj(channel[j][m]), packed. */
INLINE void form_gram(unsigned users, unsigned chains, const cvec *restrict channel,
                      cvec *restrict gram)
{
    for (unsigned i = 0; i < users; i++) {
        const cvec *row = channel + i * chains;
        for (unsigned j = 0; j < i; j++) {
            cvec sum = {0};
            UNROLL(16)
            for (unsigned m = 0; m < chains; m++)
                sum = add_product_conj(sum, row[m], channel[j * chains + m]);
            gram[hbf_packed(i, j)] = sum;
        }
        vec diagonal = {0};
        UNROLL(16)
        for (unsigned m = 0; m < chains; m++)
            diagonal = add_abs2(diagonal, row[m]);
        gram[hbf_packed(i, i)] = (cvec){diagonal, {0}};
    }
}

/* weights[k][m] = sum_j mix[k][j] conj(channel[j][m]), which is G W. */
INLINE void form_weights(unsigned users, unsigned chains, const cvec *restrict channel,
                         const cvec *restrict mix, cvec *restrict weights)
{
    for (unsigned k = 0; k < users; k++) {
        for (unsigned m = 0; m < chains; m++) {
            cvec sum = {0};
            UNROLL(16)
            for (unsigned j = 0; j < users; j++)
                sum = add_product_conj(sum, mix[k * users + j], channel[j * chains + m]);
            weights[k * chains + m] = sum;
        }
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
