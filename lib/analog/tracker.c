#include <hbf/tracker.h>

#include "core/arena.h"
#include "core/block.h"
#include "kernels/denormals.h"

static const double MAX_SURGE = 8;

/* In double precision, so that months of small updates are not lost to rounding. */
struct hbf_tracker {
    hbf_arena arena;
    unsigned antennas;
    double forgetting;
    bool balanced;
    double weight;           /* of all blocks so far */
    zcomplex *mean, *newest; /* lower triangles of R */
    zcomplex *scratch;
};

hbf_status hbf_tracker_create(hbf_tracker **tracker, unsigned antennas, double forgetting)
{
    if (!tracker)
        return HBF_ERROR_ARGUMENT;
    *tracker = NULL;
    if (antennas == 0 || antennas > HBF_MAX_ANTENNAS || !(forgetting >= 0 && forgetting <= 1))
        return HBF_ERROR_ARGUMENT;
    hbf_arena arena = {0};
    hbf_tracker *self = hbf_arena_take(&arena, 1, sizeof *self);
    if (!self)
        return HBF_ERROR_MEMORY;
    self->antennas = antennas;
    self->forgetting = forgetting;
    self->mean = hbf_arena_matrix(&arena, antennas, antennas);
    self->newest = hbf_arena_matrix(&arena, antennas, antennas);
    self->scratch = hbf_arena_matrix(&arena, antennas, HBF_MAX_USERS);
    self->arena = arena;
    if (arena.failed) {
        hbf_arena_free(arena);
        return HBF_ERROR_MEMORY;
    }
    *tracker = self;
    return HBF_OK;
}

void hbf_tracker_destroy(hbf_tracker *tracker)
{
    if (tracker)
        hbf_arena_free(tracker->arena);
}

void hbf_tracker_set_balanced(hbf_tracker *tracker, bool balanced)
{
    tracker->balanced = balanced;
}

hbf_status hbf_tracker_set_forgetting(hbf_tracker *tracker, double forgetting)
{
    if (!tracker || !(forgetting >= 0 && forgetting <= 1))
        return HBF_ERROR_ARGUMENT;
    tracker->forgetting = forgetting;
    return HBF_OK;
}

hbf_status hbf_tracker_restore(hbf_tracker *tracker, const hbf_complex *covariance)
{
    if (!tracker || !covariance)
        return HBF_ERROR_ARGUMENT;
    const size_t count = (size_t)tracker->antennas * tracker->antennas;
    for (size_t at = 0; at < count; at++)
        if (!is_finite(covariance[at]))
            return HBF_ERROR_NOT_FINITE;
    for (size_t at = 0; at < count; at++)
        tracker->mean[at] = covariance[at];
    tracker->weight = 1 / fmax(1 - tracker->forgetting, 1e-3);
    return HBF_OK;
}

/* A corrupt block of huge numbers would otherwise fill the mean for thousands of blocks. A true
 * rise in power is still followed, by a factor at each block. */
static double weight_of_newest(const hbf_tracker *self)
{
    double usual = 0, newest = 0;
    for (size_t at = 0; at < (size_t)self->antennas * self->antennas; at += self->antennas + 1) {
        usual += creal(self->mean[at]);
        newest += creal(self->newest[at]);
    }
    return self->balanced && usual > 0 && newest > MAX_SURGE * usual ? MAX_SURGE * usual / newest
                                                                     : 1;
}

hbf_status hbf_tracker_update(hbf_tracker *tracker, const hbf_block *block)
{
    hbf_block in;
    if (!tracker ||
        (tracker->balanced ? hbf_block_read : hbf_block_read_channel)(block, &in) != HBF_OK ||
        in.input != HBF_INPUT_CSI)
        return HBF_ERROR_ARGUMENT;
    const unsigned antennas = tracker->antennas;
    double balance[HBF_MAX_USERS];
    const double *amplitude = tracker->balanced ? hbf_block_balance(&in, antennas, balance) : NULL;
    if (hbf_block_covariance(&in, antennas, amplitude, tracker->scratch, tracker->newest) ==
        (size_t)in.subbands * in.users * antennas)
        return HBF_ERROR_NOT_FINITE;

    /* Dividing by the weight so far keeps the first few means unbiased. */
    tracker->weight = tracker->forgetting * tracker->weight + 1;
    const double share = 1 / tracker->weight, newest_share = share * weight_of_newest(tracker);
    const uint64_t mode = flush_denormals(); /* a dead antenna's entries decay towards them */
    for (unsigned column = 0; column < antennas; column++)
        for (size_t at = column * (antennas + 1); at < (column + 1) * antennas; at++)
            tracker->mean[at] =
                (1 - share) * tracker->mean[at] + newest_share * tracker->newest[at];
    set_float_mode(mode);
    return HBF_OK;
}

/* q[m][n] is the conjugate of R(m, n). */
void hbf_tracker_covariance(const hbf_tracker *tracker, hbf_complex *covariance)
{
    const unsigned antennas = tracker->antennas;
    for (unsigned n = 0; n < antennas; n++) {
        for (unsigned m = n; m < antennas; m++) {
            const hbf_complex entry = (hbf_complex)tracker->mean[m + n * antennas];
            covariance[m * antennas + n] = conjf(entry);
            covariance[n * antennas + m] = entry;
        }
    }
}
