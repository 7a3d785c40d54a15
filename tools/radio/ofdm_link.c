#include "radio/ofdm_link.h"

#include "common/print.h"
#include "radio/product.h"

#include <complex.h>
#include <liquid/liquid.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

struct ofdm_link {
    qam_link_plan plan;
    unsigned prefix, max_delay;
    unsigned length; /* of an OFDM symbol with its prefix, in samples */
    qam_modem *modem;
    fftplan inverse, forward;
    hbf_complex *bins, *samples; /* [subband]: the two sides of both transforms */
    hbf_complex *taps;           /* [delay][user][antenna] */
    hbf_complex *symbols; /* [subband][user][symbol]: each is sent, then replaced as received */
    /* Of the OFDM symbol in hand: */
    hbf_complex *baseband; /* [sample][chain] */
    hbf_complex *radiated; /* [sample][antenna] */
    hbf_complex *echo;     /* [sample][user], through one tap */
    hbf_complex *arriving; /* [sample][user], with max_delay more that spill into the next symbol */
};

ofdm_link *ofdm_link_create(const qam_link_plan *plan, unsigned prefix, unsigned max_delay)
{
    if (prefix > plan->subbands || max_delay >= plan->subbands) {
        print_error("%u subcarriers are too few for a prefix of %u samples and delays of up to %u",
                    plan->subbands, prefix, max_delay);
        return NULL;
    }
    ofdm_link *self = allocate(1, sizeof *self);
    if (!self)
        return NULL;
    const size_t users = plan->users, length = plan->subbands + prefix, size = sizeof(hbf_complex);
    *self = (ofdm_link){
        .plan = *plan,
        .prefix = prefix,
        .max_delay = max_delay,
        .length = (unsigned)length,
        .modem = qam_modem_create(plan, plan->subbands),
        .bins = allocate(plan->subbands, size),
        .samples = allocate(plan->subbands, size),
        .taps = allocate((max_delay + 1) * users * plan->antennas, size),
        .symbols = allocate(plan->subbands * users * plan->symbols, size),
        .baseband = allocate(length * plan->chains, size),
        .radiated = allocate(length * plan->antennas, size),
        .echo = allocate(length * users, size),
        .arriving = allocate((length + max_delay) * users, size),
    };
    if (self->modem && self->bins && self->samples && self->taps && self->symbols &&
        self->baseband && self->radiated && self->echo && self->arriving) {
        self->inverse =
            fft_create_plan(plan->subbands, self->bins, self->samples, LIQUID_FFT_BACKWARD, 0);
        self->forward =
            fft_create_plan(plan->subbands, self->samples, self->bins, LIQUID_FFT_FORWARD, 0);
        if (self->inverse && self->forward)
            return self;
        print_error("cannot plan an FFT of %u points", plan->subbands);
    }
    ofdm_link_destroy(self);
    return NULL;
}

void ofdm_link_destroy(ofdm_link *self)
{
    if (!self)
        return;
    qam_modem_destroy(self->modem);
    if (self->inverse)
        fft_destroy_plan(self->inverse);
    if (self->forward)
        fft_destroy_plan(self->forward);
    free(self->bins);
    free(self->samples);
    free(self->taps);
    free(self->symbols);
    free(self->baseband);
    free(self->radiated);
    free(self->echo);
    free(self->arriving);
    free(self);
}

static void find_taps(ofdm_link *self, const hbf_complex *csi)
{
    const size_t entries = (size_t)self->plan.users * self->plan.antennas;
    for (size_t entry = 0; entry < entries; entry++) {
        for (unsigned subband = 0; subband < self->plan.subbands; subband++)
            self->bins[subband] = csi[subband * entries + entry];
        fft_execute(self->inverse);
        for (unsigned delay = 0; delay <= self->max_delay; delay++)
            self->taps[delay * entries + entry] = self->samples[delay] / (float)self->plan.subbands;
    }
}

/* Makes both transforms unitary, so that signal and noise have the same power on either side. */
static float transform_scale(const ofdm_link *self)
{
    return 1 / sqrtf((float)self->plan.subbands);
}

static void transmit(ofdm_link *self, const hbf_complex *weights, const hbf_complex *analog,
                     unsigned symbol)
{
    const qam_link_plan *plan = &self->plan;
    const float scale = transform_scale(self);
    for (unsigned chain = 0; chain < plan->chains; chain++) {
        for (size_t subband = 0; subband < plan->subbands; subband++) {
            hbf_complex sum = 0;
            for (size_t row = subband * plan->users; row < (subband + 1) * plan->users; row++)
                sum += weights[row * plan->chains + chain] *
                       self->symbols[row * plan->symbols + symbol];
            self->bins[subband] = sum * scale;
        }
        fft_execute(self->inverse);
        hbf_complex *out = self->baseband + chain;
        for (unsigned sample = 0; sample < self->prefix; sample++)
            out[sample * plan->chains] = self->samples[plan->subbands - self->prefix + sample];
        for (unsigned sample = 0; sample < plan->subbands; sample++)
            out[(self->prefix + sample) * plan->chains] = self->samples[sample];
    }
    matrix_product(self->length, plan->chains, plan->antennas, self->baseband, CblasTrans, analog,
                   self->radiated);
}

/* A linear convolution: only the prefix makes it look circular. */
static void propagate(ofdm_link *self)
{
    const size_t users = self->plan.users, count = self->length * users;
    const size_t spill = self->max_delay * users;
    memmove(self->arriving, self->arriving + count, spill * sizeof *self->arriving);
    memset(self->arriving + spill, 0, count * sizeof *self->arriving);
    for (unsigned delay = 0; delay <= self->max_delay; delay++) {
        matrix_product(self->length, self->plan.antennas, self->plan.users, self->radiated,
                       CblasTrans, self->taps + delay * users * self->plan.antennas, self->echo);
        for (size_t at = 0; at < count; at++)
            self->arriving[delay * users + at] += self->echo[at];
    }
}

static void receive(ofdm_link *self, unsigned symbol)
{
    const qam_link_plan *plan = &self->plan;
    const float scale = transform_scale(self);
    for (unsigned user = 0; user < plan->users; user++) {
        for (unsigned sample = 0; sample < plan->subbands; sample++)
            self->samples[sample] = self->arriving[(self->prefix + sample) * plan->users + user];
        qam_modem_add_noise(self->modem, self->samples, plan->subbands);
        fft_execute(self->forward);
        for (size_t subband = 0; subband < plan->subbands; subband++)
            self->symbols[(subband * plan->users + user) * plan->symbols + symbol] =
                self->bins[subband] * scale;
    }
}

void ofdm_link_execute(ofdm_link *self, const hbf_complex *weights, const hbf_complex *analog,
                       const hbf_block *block, uint64_t seed, link_tally *tallies)
{
    const qam_link_plan *plan = &self->plan;
    const size_t users = plan->users, per_subband = users * plan->symbols;
    qam_modem_restart(self->modem, block->noise, seed);
    find_taps(self, block->values);
    memset(self->arriving, 0, (self->length + self->max_delay) * users * sizeof *self->arriving);

    for (unsigned subband = 0; subband < plan->subbands; subband++)
        qam_modem_send(self->modem, subband, weights, analog, block->values,
                       self->symbols + subband * per_subband);
    for (unsigned symbol = 0; symbol < plan->symbols; symbol++) {
        transmit(self, weights, analog, symbol);
        propagate(self);
        receive(self, symbol);
    }
    for (unsigned subband = 0; subband < plan->subbands; subband++)
        qam_modem_receive(self->modem, subband, self->symbols + subband * per_subband, tallies);
}
