#include "radio/qam_link.h"

#include "common/print.h"
#include "radio/product.h"

#include <complex.h>
#include <liquid/liquid.h>
#include <math.h>
#include <stdlib.h>

const char *const MODULATION_NAMES[] = {"qpsk", "qam16", "qam64", "qam256", NULL};

/* A user with less of the array's unit power than this has been switched off. */
static const double LEAST_POWER = 1e-4;

struct qam_link {
    qam_link_plan plan;
    modemcf modem;
    unsigned bits_per_symbol;
    unsigned short random[3]; /* liquid-dsp's own noise comes from the global rand() */
    /* Of the subband in hand: */
    bool on[HBF_MAX_USERS];
    hbf_complex *beams;           /* [user][antenna]: F w */
    hbf_complex *coupling;        /* [receiving user][intended user]: c F w */
    unsigned *words;              /* [user][symbol] */
    hbf_complex *sent, *received; /* [user][symbol] */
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

qam_link *qam_link_create(const qam_link_plan *plan)
{
    qam_link *self = allocate(1, sizeof *self);
    if (!self)
        return NULL;
    self->plan = *plan;
    for (unsigned part = 0; part < 4; part++)
        self->random[part % 3] ^= (unsigned short)(plan->seed >> (16 * part));
    const size_t users = plan->users, symbols = users * plan->symbols;
    self->modem = modemcf_create(liquid_getopt_str2mod(MODULATION_NAMES[plan->modulation]));
    self->beams = calloc(users * plan->antennas, sizeof *self->beams);
    self->coupling = calloc(users * users, sizeof *self->coupling);
    self->words = calloc(symbols, sizeof *self->words);
    self->sent = calloc(symbols, sizeof *self->sent);
    self->received = calloc(symbols, sizeof *self->received);
    if (self->modem && self->beams && self->coupling && self->words && self->sent &&
        self->received) {
        self->bits_per_symbol = modemcf_get_bps(self->modem);
        return self;
    }
    print_error("cannot create the link: out of memory");
    qam_link_destroy(self);
    return NULL;
}

void qam_link_destroy(qam_link *self)
{
    if (!self)
        return;
    if (self->modem)
        modemcf_destroy(self->modem);
    free(self->beams);
    free(self->coupling);
    free(self->words);
    free(self->sent);
    free(self->received);
    free(self);
}

static double energy(hbf_complex value)
{
    return (double)crealf(value) * crealf(value) + (double)cimagf(value) * cimagf(value);
}

static hbf_complex draw_noise(qam_link *self)
{
    const float size = (float)sqrt(-self->plan.noise * log(1 - erand48(self->random)));
    const float angle = (float)(2 * M_PI * erand48(self->random));
    return size * (cosf(angle) + I * sinf(angle));
}

static void modulate(qam_link *self, unsigned user)
{
    const qam_link_plan *plan = &self->plan;
    double power = 0;
    for (unsigned antenna = 0; antenna < plan->antennas; antenna++)
        power += energy(self->beams[user * plan->antennas + antenna]);
    self->on[user] = power >= LEAST_POWER && self->coupling[user * plan->users + user] != 0;

    for (unsigned at = user * plan->symbols; at < (user + 1) * plan->symbols; at++) {
        self->words[at] = (unsigned)(erand48(self->random) * (1U << self->bits_per_symbol));
        self->sent[at] = 0;
        if (self->on[user])
            modemcf_modulate(self->modem, self->words[at], &self->sent[at]);
    }
}

static void demodulate(qam_link *self, unsigned user, link_tally *tally)
{
    const unsigned symbols = self->plan.symbols;
    tally->slots++;
    if (!self->on[user])
        return;
    const hbf_complex equaliser = 1 / self->coupling[user * self->plan.users + user];
    double error_energy = 0;
    for (unsigned at = user * symbols; at < (user + 1) * symbols; at++) {
        const hbf_complex estimate = (self->received[at] + draw_noise(self)) * equaliser;
        unsigned word;
        modemcf_demodulate(self->modem, estimate, &word);
        tally->bit_errors += count_bit_errors(word, self->words[at]);
        error_energy += energy(estimate - self->sent[at]);
    }
    tally->slots_on++;
    tally->symbols += symbols;
    tally->bits += symbols * self->bits_per_symbol;
    tally->error_energy += error_energy;

    /* The logarithm of a sum of n Gaussian energies has a mean near log(n - 1/2), so dividing by
     * n would flatter the rate. The floor is the rounding of a float. */
    tally->rate_total += log2(1 + (symbols - 0.5) / fmax(error_energy, 1e-15 * symbols));
}

void qam_link_execute(qam_link *self, const hbf_complex *weights, const hbf_complex *analog,
                      const hbf_complex *csi, link_tally *tallies)
{
    const qam_link_plan *plan = &self->plan;
    const unsigned users = plan->users;
    for (size_t subband = 0; subband < plan->subbands; subband++) {
        matrix_product(users, plan->chains, plan->antennas,
                       weights + subband * users * plan->chains, CblasTrans, analog, self->beams);
        matrix_product(users, plan->antennas, users, csi + subband * users * plan->antennas,
                       CblasTrans, self->beams, self->coupling);
        for (unsigned user = 0; user < users; user++)
            modulate(self, user);
        matrix_product(users, users, plan->symbols, self->coupling, CblasNoTrans, self->sent,
                       self->received);
        for (unsigned user = 0; user < users; user++)
            demodulate(self, user, &tallies[user]);
    }
}
