#include "quantiser.h"

#include <hbf/payload.h>
#include <hbf/power.h>
#include <math.h>
#include <stdlib.h>

/* Short of 1 by the error of measuring a power in single precision. */
static const float MOST_POWER = 1 - 2e-6F;

struct quantiser {
    uint16_t format;
    float fixed_scale; /* 0 for automatic */
    float first_margin;
    uint8_t *payload;
    hbf_complex *rounded;
    float gain[HBF_MAX_SUBBANDS], power[HBF_MAX_SUBBANDS];
};

quantiser *quantiser_create(const hbf_header *largest, double full_scale)
{
    quantiser *self = calloc(1, sizeof *self);
    if (!self)
        return NULL;
    const int bits = largest->format == HBF_FORMAT_INT16 ? 16 : largest->format - HBF_FORMAT_BFP;
    self->format = largest->format;
    self->fixed_scale =
        full_scale > 0 ? fmaxf((float)(full_scale / INT16_MAX), HBF_LEAST_SCALE) : 0;
    self->first_margin = ldexpf(1, -bits - 1);
    self->payload = malloc(hbf_payload_size(largest));
    self->rounded = malloc(hbf_payload_entries(largest) * sizeof *self->rounded);
    if (self->payload && self->rounded)
        return self;
    quantiser_destroy(self);
    return NULL;
}

void quantiser_destroy(quantiser *self)
{
    if (!self)
        return;
    free(self->payload);
    free(self->rounded);
    free(self);
}

/* Always from the original weights, so that errors do not pile up. `one` is a subband's header. */
static void round_subband(quantiser *self, const hbf_header *one, const hbf_complex *weights,
                          unsigned subband, float further_gain)
{
    const size_t entries = hbf_payload_entries(one);
    hbf_complex *rounded = self->rounded + subband * entries;
    uint8_t *payload = self->payload + subband * hbf_payload_size(one);
    const float gain = self->gain[subband] *= further_gain;
    for (size_t index = 0; index < entries; index++)
        rounded[index] = weights[subband * entries + index] * gain;
    hbf_payload_encode(one, rounded, payload);
    hbf_payload_decode(one, payload, rounded);
}

/* The gain that takes a power of `load` times its limit to just under it. Rounding is a staircase,
 * so a small step may change nothing: the margin doubles with each try, and ends in silence. */
static float back_off(double load, float margin)
{
    return margin < 1 && isfinite(load) ? (1 - margin) / sqrtf((float)load) : 0;
}

/* These two return whether the limits held as they were. */
static bool limit_subbands(quantiser *self, const hbf_setting *setting, const hbf_complex *weights,
                           const hbf_header *one, unsigned subbands, float *margin)
{
    bool held = true;
    hbf_power_by_subband(setting, subbands, one->users, self->rounded, self->power);
    for (unsigned subband = 0; subband < subbands; subband++) {
        if (self->power[subband] <= MOST_POWER)
            continue;
        round_subband(self, one, weights, subband,
                      back_off(self->power[subband] / MOST_POWER, *margin));
        held = false;
    }
    *margin *= held ? 1 : 2;
    return held;
}

static bool limit_load(quantiser *self, const hbf_setting *setting, const hbf_complex *weights,
                       const hbf_header *one, unsigned subbands, float *margin)
{
    const double load = hbf_power_load(setting, subbands, one->users, self->rounded);
    if (load <= 1)
        return true;
    for (unsigned subband = 0; subband < subbands; subband++)
        round_subband(self, one, weights, subband, back_off(load, *margin));
    *margin *= 2;
    return false;
}

void quantiser_execute(quantiser *self, const hbf_setting *setting, const hbf_complex *weights,
                       hbf_header *header)
{
    header->format = self->format;
    header->scale =
        self->fixed_scale > 0 ? self->fixed_scale : hbf_payload_best_scale(header, weights);
    hbf_header one = *header;
    one.subbands = 1;

    const size_t entries = hbf_payload_entries(&one);
    const float range = hbf_payload_range(self->format) * header->scale;
    for (unsigned subband = 0; subband < header->subbands; subband++) {
        const float peak = hbf_payload_peak(weights + subband * entries, entries);
        self->gain[subband] = 1;
        round_subband(self, &one, weights, subband, peak > range ? range / peak : 1);
    }

    float subband_margin = self->first_margin, load_margin = self->first_margin;
    while (!limit_subbands(self, setting, weights, &one, header->subbands, &subband_margin) ||
           !limit_load(self, setting, weights, &one, header->subbands, &load_margin))
        continue;
}

const void *quantiser_payload(const quantiser *self)
{
    return self->payload;
}

const hbf_complex *quantiser_weights(const quantiser *self)
{
    return self->rounded;
}
