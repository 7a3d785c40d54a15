#include "core/block.h"

#include <string.h>

void hbf_copy_sized(void *out, size_t out_size, const void *given)
{
    const size_t given_size = *(const size_t *)given;
    memset(out, 0, out_size);
    memcpy(out, given, given_size < out_size ? given_size : out_size);
}

hbf_status hbf_block_read_channel(const hbf_block *given, hbf_block *block)
{
    if (!given)
        return HBF_ERROR_ARGUMENT;
    hbf_copy_sized(block, sizeof *block, given);
    if (!block->values || (unsigned)block->input > HBF_INPUT_COVARIANCE ||
        block->users > HBF_MAX_USERS)
        return HBF_ERROR_ARGUMENT;
    if (block->input != HBF_INPUT_COVARIANCE &&
        (block->users == 0 || block->subbands == 0 || block->subbands > HBF_MAX_SUBBANDS))
        return HBF_ERROR_ARGUMENT;
    return HBF_OK;
}

static bool all_non_negative(const float *values, unsigned count, double *sum)
{
    *sum = 0;
    for (unsigned i = 0; i < count; i++) {
        if (!isfinite(values[i]) || values[i] < 0)
            return false;
        *sum += values[i];
    }
    return true;
}

hbf_status hbf_block_read(const hbf_block *given, hbf_block *block)
{
    const hbf_status status = hbf_block_read_channel(given, block);
    if (status != HBF_OK)
        return status;
    if (!isfinite(block->noise) || block->noise <= 0)
        return HBF_ERROR_ARGUMENT;
    /* Far beyond what float32 channels can make matter, and it keeps squares within range. */
    block->noise = block->noise < 1e-100 ? 1e-100 : block->noise > 1e100 ? 1e100 : block->noise;

    double sum = 0;
    if (block->user_noise && !all_non_negative(block->user_noise, block->users, &sum))
        return HBF_ERROR_ARGUMENT;
    if (block->error_variance && !all_non_negative(block->error_variance, block->users, &sum))
        return HBF_ERROR_ARGUMENT;
    if (block->priority && block->users > 0 &&
        (!all_non_negative(block->priority, block->users, &sum) || sum == 0))
        return HBF_ERROR_ARGUMENT;
    return HBF_OK;
}

void hbf_block_priorities(const hbf_block *block, double *priority)
{
    double sum = 0;
    for (unsigned user = 0; user < block->users; user++) {
        priority[user] = block->priority ? block->priority[user] : 1;
        sum += priority[user];
    }
    for (unsigned user = 0; user < block->users; user++)
        priority[user] *= block->users / sum;
}

size_t hbf_channel_from_csi(const hbf_complex *csi, size_t count, zcomplex *channel)
{
    size_t dropouts = 0;
    for (size_t i = 0; i < count; i++) {
        const bool finite = is_finite(csi[i]);
        channel[i] = finite ? conj(csi[i]) : 0;
        dropouts += !finite;
    }
    return dropouts;
}

/* A user's rate moves with the share of its channel that the beams reach, times snr / (1 + snr).
 * The common level keeps the users' typical SNR. */
const double *hbf_block_balance(const hbf_block *block, unsigned antennas, double *amplitude)
{
    double power[HBF_MAX_USERS] = {0};
    for (size_t row = 0; row < (size_t)block->subbands * block->users; row++) {
        double sum = 0;
        for (const hbf_complex *entry = block->values + row * antennas;
             entry < block->values + (row + 1) * antennas; entry++)
            sum += is_finite(*entry) ? abs2(*entry) : 0;
        power[row % block->users] += sum / block->subbands;
    }
    hbf_block_priorities(block, amplitude);
    double log_level = 0;
    for (unsigned user = 0; user < block->users; user++) {
        const double noise = block->users * hbf_block_noise(block, user);
        log_level += amplitude[user] * log1p(power[user] / noise) / block->users;
        amplitude[user] /= power[user] + noise;
    }
    const double level = block->users * block->noise * exp(log_level);
    for (unsigned user = 0; user < block->users; user++)
        amplitude[user] = sqrt(amplitude[user] * level);
    return amplitude;
}

size_t hbf_block_covariance(const hbf_block *block, unsigned antennas, const double *amplitude,
                            zcomplex *scratch, zcomplex *sum)
{
    const unsigned rows = block->subbands * block->users;
    size_t dropouts = 0;
    for (unsigned first = 0; first < rows; first += HBF_MAX_USERS) {
        const unsigned count = smaller(HBF_MAX_USERS, rows - first);
        dropouts += hbf_channel_from_csi(block->values + (size_t)first * antennas,
                                         (size_t)count * antennas, scratch);
        for (unsigned row = 0; amplitude && row < count; row++)
            scale_by(scratch + row * antennas, antennas, amplitude[(first + row) % block->users]);
        cblas_zherk(CblasColMajor, CblasLower, CblasNoTrans, (int)antennas, (int)count,
                    1.0 / block->subbands, scratch, (int)antennas, first == 0 ? 0 : 1, sum,
                    (int)antennas);
    }
    return dropouts;
}
