/* The groups of cases. Each is false after an error has been printed. */
#ifndef TOOLS_BENCH_CASES_H
#define TOOLS_BENCH_CASES_H

#include "bench/pool.h"
#include "bench/report.h"
#include "common/print.h"

#include <hbf/rate.h>
#include <math.h>

/* The paper's two set-ups, and two larger arrays. */
#define SETUP_1 \
    { \
        32, 4, 4, 4 \
    }
#define SETUP_2 \
    { \
        128, 4, 8, 2 \
    }
#define MEDIUM_ARRAY \
    { \
        64, 8, 8, 4 \
    }
#define LARGE_ARRAY \
    { \
        256, 16, 16, 4 \
    }

/* Short beside the machine's slow swings, and long beside a small case. */
#define COMPUTE_TURN_S 0.005

bool bench_digital(bench *self);
bool bench_growth(bench *self);
bool bench_analog(bench *self);
bool bench_sockets(bench *self);

/* Real operations in the digital stage for one subband: the whitening both ways, the Gram matrix,
 * the weights and the inverses, and from CSI the projection. */
static inline double digital_flops(bench_size size, double inverses, bool from_csi)
{
    const double n = size.antennas, k = size.users, m = size.chains;
    return 8 * (from_csi * n * m * k + m * m * k + 1.5 * m * k * k + inverses * k * k * k / 2);
}

static inline void name_row(bench_row *row, const char *work, bench_size size)
{
    snprintf(row->name, sizeof row->name, "%s %u,%u,%u", work, size.antennas, size.users,
             size.chains);
}

/* A baseline that solves another problem proves nothing. */
static inline bool rates_agree(const bench_row *row, double product, double baseline)
{
    return fabs(product - baseline) <= 0.005 * product ||
           FAIL("%s: the product reaches %.4f bit/s/Hz, but the baseline %.4f", row->name, product,
                baseline);
}

/* Adds the sum rate that analog[antenna][chain] and their weights reach on a block of CSI. */
static inline bool add_sum_rate(const hbf_block *block, bench_size size, const hbf_complex *analog,
                                const hbf_complex *weights, double *sum)
{
    double rates[HBF_MAX_USERS];
    if (!succeeded(hbf_rate_hybrid(block, size.antennas, size.chains, analog, weights, rates),
                   "score the weights"))
        return false;
    for (unsigned user = 0; user < block->users; user++)
        *sum += rates[user];
    return true;
}

#endif
