/* The factor of F' F that the digital stage whitens with. */
#include <float.h>

#include "core/setting.h"

/* A chain is dropped if reaching its new direction would take 40 dB more baseband power than it
 * radiates: no DAC has that to spare, and single precision could not hold the power limit. */
static const double MAX_AMPLIFICATION = 1e4;

/* Cholesky's method, a chain at a time, with the inverse built beside it. On entry `factor` holds
 * F' F. Returns the chain's amplification, or 0 if it is dropped. */
static double factor_chain(hbf_setting *self, unsigned chain)
{
    const unsigned chains = self->array->chains;
    zcomplex *factor_row = self->factor + chain;
    zcomplex *whitener_row = self->whitener + chain;
    const double norm = creal(factor_row[chain * chains]);

    double residual = norm;
    for (unsigned column = chain; column-- > 0;) {
        zcomplex sum = 0;
        for (unsigned i = 0; i <= column; i++)
            sum += times(factor_row[i * chains], conj(self->whitener[column + i * chains]));
        factor_row[column * chains] = sum;
        residual -= abs2(sum);
    }
    double row_energy = 1;
    for (unsigned column = 0; column < chain; column++) {
        zcomplex sum = 0;
        for (unsigned i = column; i < chain; i++)
            sum -= times(factor_row[i * chains], self->whitener[i + column * chains]);
        whitener_row[column * chains] = sum;
        row_energy += abs2(sum);
    }

    const bool kept = norm * row_energy < MAX_AMPLIFICATION * residual;
    const double pivot = kept ? sqrt(residual) : 0;
    const double inverse = kept ? 1 / pivot : 0;
    for (unsigned column = 0; column < chain; column++) {
        factor_row[column * chains] *= kept;
        whitener_row[column * chains] *= inverse;
    }
    factor_row[chain * chains] = pivot;
    whitener_row[chain * chains] = inverse;
    self->chain_scale[chain] = kept ? (float)(1 / sqrt(norm)) : 0;
    return kept ? norm * row_energy / residual : 0;
}

/* Returns the sum of the chains' amplifications. */
static double factor_full(hbf_setting *self, unsigned distinct)
{
    const hbf_array *array = self->array;
    const unsigned chains = array->chains;
    array->kernel->gram(array->antennas, distinct, self->beams, chains, self->factor);
    double amplification = 0;
    for (unsigned chain = 0; chain < distinct; chain++)
        amplification += factor_chain(self, chain);
    for (unsigned chain = distinct; chain < chains; chain++) {
        self->chain_scale[chain] = 0;
        for (unsigned column = 0; column <= chain; column++)
            self->factor[chain + column * chains] = self->whitener[chain + column * chains] = 0;
    }
    return amplification;
}

/* Ideal subarrays neither overlap nor differ in gain. */
static double factor_subarrays(hbf_setting *self)
{
    const unsigned chains = self->array->chains;
    for (unsigned chain = 0; chain < chains; chain++) {
        const double norm = sqrt(hbf_subarray_size(self->array, chain));
        self->factor[chain * (chains + 1)] = norm;
        self->whitener[chain * (chains + 1)] = 1 / norm;
        self->chain_scale[chain] = (float)(1 / norm);
    }
    return chains;
}

void hbf_setting_derive(hbf_setting *self, unsigned distinct)
{
    const unsigned chains = self->array->chains;
    const double amplification =
        self->array->connection == HBF_CONNECTION_FULL || self->array->offsets
            ? factor_full(self, distinct)
            : factor_subarrays(self);
    self->power = 1 - 4 * FLT_EPSILON * (4 + sqrt(amplification));

    for (unsigned row = 0; row < chains; row++) {
        for (unsigned column = 0; column <= row; column++) {
            const unsigned at = hbf_packed(row, column);
            self->lane_factor[at] = (hbf_complex)conj(self->factor[row + column * chains]);
            self->lane_whitener[at] = (hbf_complex)conj(self->whitener[row + column * chains]);
        }
    }
}
