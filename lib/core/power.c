#include <hbf/power.h>

#include <string.h>

#include "core/setting.h"

void hbf_power_by_subband(const hbf_setting *setting, unsigned subbands, unsigned users,
                          const hbf_complex *weights, float *power)
{
    const hbf_array *array = setting->array;
    array->kernel->radiate(setting->lane_factor, array->connection != HBF_CONNECTION_FULL,
                           array->chains, users, subbands, weights, power);
    /* The factor leaves out a dropped chain, which must therefore be silent. */
    for (size_t chain = 0; chain < array->chains; chain++)
        for (size_t row = 0; setting->chain_scale[chain] == 0 && row < (size_t)subbands * users;
             row++)
            if (weights[row * array->chains + chain] != 0)
                power[row / users] = INFINITY;
}

/* The lower triangle of the sum of w w' over all rows, packed; only its diagonal unless `whole`. */
static void sum_outer_products(unsigned chains, size_t rows, const hbf_complex *weights, bool whole,
                               zcomplex *sum)
{
    memset(sum, 0, sizeof *sum * hbf_packed(chains, 0));
    for (const hbf_complex *row = weights; row < weights + rows * chains; row += chains)
        for (unsigned a = 0; a < chains; a++)
            for (unsigned b = whole ? 0 : a; b <= a; b++)
                sum[hbf_packed(a, b)] += times(row[a], conj(row[b]));
}

static double antenna_power(unsigned chains, const hbf_complex *shifters, const zcomplex *sum)
{
    double power = 0;
    for (unsigned a = 0; a < chains; a++) {
        zcomplex cross = 0;
        for (unsigned b = 0; b < a && shifters[a] != 0; b++)
            cross += times(sum[hbf_packed(a, b)], conj(shifters[b]));
        power +=
            abs2(shifters[a]) * creal(sum[hbf_packed(a, a)]) + 2 * creal(times(shifters[a], cross));
    }
    return power;
}

double hbf_power_load(const hbf_setting *setting, unsigned subbands, unsigned users,
                      const hbf_complex *weights)
{
    const hbf_array *array = setting->array;
    const unsigned chains = array->chains;
    if (array->antenna_limit == 0 && array->chain_limit == 0)
        return 0;
    zcomplex sum[HBF_MAX_CHAINS * (HBF_MAX_CHAINS + 1) / 2];
    sum_outer_products(chains, (size_t)subbands * users, weights,
                       array->antenna_limit > 0 && array->connection == HBF_CONNECTION_FULL, sum);

    double load = 0;
    for (unsigned chain = 0; chain < chains; chain++) {
        const double power = creal(sum[hbf_packed(chain, chain)]);
        if (!isfinite(power))
            return INFINITY;
        load = array->chain_limit > 0 ? fmax(load, power / array->chain_limit) : load;
    }
    for (unsigned antenna = 0; array->antenna_limit > 0 && antenna < array->antennas; antenna++)
        load = fmax(load, antenna_power(chains, setting->matrix + antenna * chains, sum) /
                              array->antenna_limit);
    return load / subbands;
}
