#include "radio/qam_modem.h"

#include "common/print.h"
#include "radio/product.h"
#include "radio/random.h"

#include <complex.h>
#include <liquid/liquid.h>
#include <math.h>
#include <stdlib.h>

const char *const MODULATION_NAMES[] = {"qpsk", "qam16", "qam64", "qam256", NULL};

/* A user with less of the array's unit power than this has been switched off. */
static const double LEAST_POWER = 1e-4;

struct qam_modem {
    qam_link_plan plan;
    unsigned in_flight;
    modemcf modem;
    unsigned bits_per_symbol;
    unsigned short random[3]; /* liquid-dsp's own noise comes from the global rand() */
    hbf_complex *beams;       /* [user][antenna]: F w */
    hbf_complex *coupling;    /* [receiving user][intended user]: c F w */
    hbf_complex *gains;       /* [subband in flight][user]; 0 for a user who is switched off */
    unsigned *words;          /* [subband in flight][user][symbol] */
};

void link_tally_add(link_tally *total, const link_tally *part)
{
    total->slots += part->slots;
    total->slots_on += part->slots_on;
    total->symbols += part->symbols;
    total->bits += part->bits;
    total->bit_errors += part->bit_errors;
    total->error_energy += part->error_energy;
    total->rate_total += part->rate_total;
}

double link_tally_rate(const link_tally *tally)
{
    return tally->slots ? tally->rate_total / (double)tally->slots : 0;
}

double link_tally_sinr_db(const link_tally *tally)
{
    return tally->symbols ? 10 * log10(expm1(link_tally_rate(tally) * M_LN2)) : NAN;
}

double link_tally_evm(const link_tally *tally)
{
    return tally->symbols ? sqrt(tally->error_energy / (double)tally->symbols) : NAN;
}

double link_tally_error_rate(const link_tally *tally)
{
    return tally->bits ? (double)tally->bit_errors / (double)tally->bits : NAN;
}

qam_modem *qam_modem_create(const qam_link_plan *plan, unsigned in_flight)
{
    qam_modem *self = allocate(1, sizeof *self);
    if (!self)
        return NULL;
    self->plan = *plan;
    self->in_flight = in_flight;
    qam_modem_restart(self, plan->noise, plan->seed);
    const size_t users = plan->users;
    self->modem = modemcf_create(liquid_getopt_str2mod(MODULATION_NAMES[plan->modulation]));
    self->beams = calloc(users * plan->antennas, sizeof *self->beams);
    self->coupling = calloc(users * users, sizeof *self->coupling);
    self->gains = calloc(users * in_flight, sizeof *self->gains);
    self->words = calloc(users * in_flight * plan->symbols, sizeof *self->words);
    if (self->modem && self->beams && self->coupling && self->gains && self->words) {
        self->bits_per_symbol = modemcf_get_bps(self->modem);
        return self;
    }
    print_error("cannot create the link: out of memory");
    qam_modem_destroy(self);
    return NULL;
}

void qam_modem_destroy(qam_modem *self)
{
    if (!self)
        return;
    if (self->modem)
        modemcf_destroy(self->modem);
    free(self->beams);
    free(self->coupling);
    free(self->gains);
    free(self->words);
    free(self);
}

void qam_modem_restart(qam_modem *self, double noise, uint64_t seed)
{
    self->plan.noise = noise;
    random_start(self->random, seed);
}

static double energy(hbf_complex value)
{
    return (double)crealf(value) * crealf(value) + (double)cimagf(value) * cimagf(value);
}

static size_t slot_of(const qam_modem *self, unsigned subband, unsigned user)
{
    return (size_t)(subband % self->in_flight) * self->plan.users + user;
}

static void modulate(qam_modem *self, size_t slot, unsigned user, hbf_complex *sent)
{
    const qam_link_plan *plan = &self->plan;
    double power = 0;
    for (unsigned antenna = 0; antenna < plan->antennas; antenna++)
        power += energy(self->beams[user * plan->antennas + antenna]);
    self->gains[slot] = power >= LEAST_POWER ? self->coupling[user * plan->users + user] : 0;

    unsigned *words = self->words + slot * plan->symbols;
    for (unsigned symbol = 0; symbol < plan->symbols; symbol++) {
        words[symbol] = (unsigned)(erand48(self->random) * (1U << self->bits_per_symbol));
        sent[symbol] = 0;
        if (self->gains[slot] != 0)
            modemcf_modulate(self->modem, words[symbol], &sent[symbol]);
    }
}

const hbf_complex *qam_modem_send(qam_modem *self, unsigned subband, const hbf_complex *weights,
                                  const hbf_complex *analog, const hbf_complex *csi,
                                  hbf_complex *sent)
{
    const qam_link_plan *plan = &self->plan;
    const size_t row = (size_t)subband * plan->users;
    matrix_product(plan->users, plan->chains, plan->antennas, weights + row * plan->chains,
                   CblasTrans, analog, self->beams);
    matrix_product(plan->users, plan->antennas, plan->users, csi + row * plan->antennas, CblasTrans,
                   self->beams, self->coupling);
    for (unsigned user = 0; user < plan->users; user++)
        modulate(self, slot_of(self, subband, user), user, sent + (size_t)user * plan->symbols);
    return self->coupling;
}

void qam_modem_add_noise(qam_modem *self, hbf_complex *samples, size_t count)
{
    for (size_t at = 0; at < count; at++)
        samples[at] += random_gaussian(self->random, self->plan.noise);
}

static void demodulate(qam_modem *self, size_t slot, const hbf_complex *received, link_tally *tally)
{
    const unsigned symbols = self->plan.symbols;
    tally->slots++;
    if (self->gains[slot] == 0)
        return;
    const hbf_complex equaliser = 1 / self->gains[slot];
    const unsigned *words = self->words + slot * symbols;
    double error_energy = 0;
    for (unsigned symbol = 0; symbol < symbols; symbol++) {
        const hbf_complex estimate = received[symbol] * equaliser;
        unsigned word;
        hbf_complex sent;
        modemcf_demodulate(self->modem, estimate, &word);
        modemcf_modulate(self->modem, words[symbol], &sent);
        tally->bit_errors += count_bit_errors(word, words[symbol]);
        error_energy += energy(estimate - sent);
    }
    tally->slots_on++;
    tally->symbols += symbols;
    tally->bits += symbols * self->bits_per_symbol;
    tally->error_energy += error_energy;

    /* The logarithm of a sum of n Gaussian energies has a mean near log(n - 1/2), so dividing by
     * n would flatter the rate. The floor is the rounding of a float. */
    tally->rate_total += log2(1 + (symbols - 0.5) / fmax(error_energy, 1e-15 * symbols));
}

void qam_modem_receive(qam_modem *self, unsigned subband, const hbf_complex *received,
                       link_tally *tallies)
{
    for (unsigned user = 0; user < self->plan.users; user++)
        demodulate(self, slot_of(self, subband, user), received + (size_t)user * self->plan.symbols,
                   &tallies[user]);
}
