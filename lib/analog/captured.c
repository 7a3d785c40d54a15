/* The share of the channel's energy within reach of a setting. */
#include "analog/analog.h"

#include "core/block.h"

static void project(hbf_analog *self, const hbf_setting *setting, const hbf_complex *rows,
                    unsigned count)
{
    self->array->kernel->project(setting->projection, self->array->antennas, self->array->chains,
                                 rows, count, self->projected);
}

/* Entry `row` of L^-1 x. */
static zcomplex whitened(const hbf_setting *setting, const zcomplex *x, unsigned row)
{
    zcomplex sum = 0;
    for (unsigned chain = 0; chain <= row; chain++)
        sum += times(setting->whitener[row + chain * setting->array->chains], x[chain]);
    return sum;
}

/* Adds trace(L^-1 F' R F L^-H) and trace(R). R is the conjugate of q. */
static void measure_covariance(hbf_analog *self, const hbf_setting *setting,
                               const hbf_complex *covariance, double *inside, double *total)
{
    const unsigned antennas = self->array->antennas;
    const unsigned chains = self->array->chains;
    zcomplex *seen = self->eigen.found, *square = self->eigen.matrix;
    for (unsigned antenna = 0; antenna < antennas; antenna++)
        *total += crealf(covariance[antenna * (antennas + 1)]);
    hbf_complex *rows = (hbf_complex *)self->eigen.channel;
    for (unsigned at = 0; at < antennas * antennas; at++)
        rows[at] = conjf(covariance[at]);
    project(self, setting, rows, antennas);
    for (unsigned at = 0; at < antennas * chains; at++)
        seen[at] = conj(self->projected[at]);
    self->array->kernel->product(chains, chains, antennas, seen, false, setting->beams, square);
    for (unsigned row = 0; row < chains; row++)
        for (unsigned column = 0; column <= row; column++)
            *inside += creal(times(whitened(setting, square + column * chains, row),
                                   conj(setting->whitener[row + column * chains])));
}

/* Adds |L^-1 F' H|^2 and |H|^2. */
static void measure_csi(hbf_analog *self, const hbf_setting *setting, const hbf_block *block,
                        double *inside, double *total)
{
    const unsigned antennas = self->array->antennas;
    const unsigned chains = self->array->chains;
    for (size_t row = 0; row < (size_t)block->subbands * block->users; row++) {
        for (unsigned antenna = 0; antenna < antennas; antenna++) {
            const hbf_complex entry = block->values[row * antennas + antenna];
            self->cleaned[antenna] = is_finite(entry) ? entry : 0;
            *total += abs2(self->cleaned[antenna]);
        }
        project(self, setting, self->cleaned, 1);
        zcomplex seen[HBF_MAX_CHAINS];
        for (unsigned chain = 0; chain < chains; chain++) {
            seen[chain] = conj(self->projected[chain]);
            *inside += abs2(whitened(setting, seen, chain));
        }
    }
}

hbf_status hbf_analog_captured(hbf_analog *analog, const hbf_block *block,
                               const hbf_setting *setting, double *share)
{
    hbf_block in;
    if (!analog || !setting || !share || setting->array != analog->array ||
        hbf_block_read_channel(block, &in) != HBF_OK || in.input == HBF_INPUT_EFFECTIVE)
        return HBF_ERROR_ARGUMENT;
    double inside = 0;
    double total = 0;
    if (in.input == HBF_INPUT_COVARIANCE)
        measure_covariance(analog, setting, in.values, &inside, &total);
    else
        measure_csi(analog, setting, &in, &inside, &total);
    if (!isfinite(inside + total))
        return HBF_ERROR_NOT_FINITE;
    if (total <= 0)
        return HBF_ERROR_NO_SIGNAL;
    *share = fmin(fmax(inside / total, 0), 1);
    return HBF_OK;
}
