/* The share of the channel's energy within reach of a setting. */
#include "analog/analog.h"

#include "core/block.h"

/* Adds trace(Q' R Q) and trace(R), for an orthonormal basis Q of the beams. */
static void measure_covariance(hbf_analog *self, const hbf_complex *covariance, double *inside,
                               double *total)
{
    const unsigned antennas = self->array->antennas;
    const unsigned chains = self->array->chains;
    zcomplex *matrix = self->eigen.matrix;
    zcomplex *product = self->eigen.found;
    for (size_t at = 0; at < (size_t)antennas * antennas; at++)
        matrix[at] = covariance[at];
    multiply(antennas, chains, antennas, PLAIN, matrix, PLAIN, self->beams, product);
    for (unsigned at = 0; at < antennas * chains; at++)
        *inside += creal(conj(self->beams[at]) * product[at]);
    for (unsigned antenna = 0; antenna < antennas; antenna++)
        *total += creal(matrix[antenna * (antennas + 1)]);
}

/* Adds |Q' H|^2 and |H|^2. */
static void measure_csi(hbf_analog *self, const hbf_block *block, double *inside, double *total)
{
    const unsigned antennas = self->array->antennas;
    const unsigned chains = self->array->chains;
    const unsigned columns = block->subbands * block->users;
    for (unsigned first = 0; first < columns; first += antennas) {
        const unsigned count = smaller(antennas, columns - first);
        hbf_channel_from_csi(block->values + (size_t)first * antennas, (size_t)count * antennas,
                             self->eigen.channel);
        multiply(chains, count, antennas, ADJOINT, self->beams, PLAIN, self->eigen.channel,
                 self->eigen.found);
        *inside += energy(self->eigen.found, (size_t)chains * count);
        *total += energy(self->eigen.channel, (size_t)antennas * count);
    }
}

hbf_status hbf_analog_captured(hbf_analog *analog, const hbf_block *block,
                               const hbf_setting *setting, double *share)
{
    hbf_block in;
    if (!analog || !setting || !share || setting->array != analog->array ||
        hbf_block_read_channel(block, &in) != HBF_OK || in.input == HBF_INPUT_EFFECTIVE)
        return HBF_ERROR_ARGUMENT;
    const unsigned chains = analog->array->chains;
    multiply(analog->array->antennas, chains, chains, PLAIN, setting->beams, ADJOINT,
             setting->whitener, analog->beams);

    double inside = 0;
    double total = 0;
    if (in.input == HBF_INPUT_COVARIANCE)
        measure_covariance(analog, in.values, &inside, &total);
    else
        measure_csi(analog, &in, &inside, &total);
    if (!isfinite(inside + total))
        return HBF_ERROR_NOT_FINITE;
    if (total <= 0)
        return HBF_ERROR_NO_SIGNAL;
    *share = fmin(fmax(inside / total, 0), 1);
    return HBF_OK;
}
