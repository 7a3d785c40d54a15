/* The two ends of a downlink, which every link shares: random bits become QAM, and each user
 * equalises and demodulates what arrives. A user knows its own gain, as from perfect pilots, and
 * nothing of the others. */
#ifndef TOOLS_QAM_MODEM_H
#define TOOLS_QAM_MODEM_H

#include <hbf/common.h>

/* "qpsk", "qam16" and so on; ends with NULL. */
extern const char *const MODULATION_NAMES[];

typedef struct qam_link_plan {
    unsigned antennas, chains, users, subbands;
    unsigned modulation; /* an index into MODULATION_NAMES */
    unsigned symbols;    /* for each user in each subband of a block */
    double noise;        /* over the transmit power, in the units of |c|^2 */
    uint64_t seed;       /* of the bits and the noise */
} qam_link_plan;

/* What one user received. A slot is one subband of one block. */
typedef struct link_tally {
    uint64_t slots, slots_on; /* all, and those in which the precoder served the user */
    uint64_t symbols, bits, bit_errors;
    double error_energy; /* of the equalised symbols, whose own mean energy is 1 */
    double rate_total;   /* log2(1 + measured SINR), summed over slots */
} link_tally;

void link_tally_add(link_tally *total, const link_tally *part);

/* In bit/s/Hz, averaged over all slots. */
double link_tally_rate(const link_tally *tally);

/* These are NaN while nothing was sent. The SINR is the effective one, 2^rate - 1, as in the
 * daemon's stats; the EVM is a root mean square, and a ratio like the error rate. */
double link_tally_sinr_db(const link_tally *tally);
double link_tally_evm(const link_tally *tally);
double link_tally_error_rate(const link_tally *tally);

typedef struct qam_modem qam_modem;

/* It remembers what it sent in the last `in_flight` subbands. NULL after an error has been
 * printed. */
qam_modem *qam_modem_create(const qam_link_plan *plan, unsigned in_flight);
void qam_modem_destroy(qam_modem *self);

/* Replaces the plan's noise and seed. */
void qam_modem_restart(qam_modem *self, double noise, uint64_t seed);

/* Draws sent[user][symbol] for one subband of a block, whose arrays are
 * weights[subband][user][chain], analog[antenna][chain] and csi[subband][user][antenna]. Returns
 * the subband's c F w, as [receiving user][intended user], which is valid until the next call. */
const hbf_complex *qam_modem_send(qam_modem *self, unsigned subband, const hbf_complex *weights,
                                  const hbf_complex *analog, const hbf_complex *csi,
                                  hbf_complex *sent);

void qam_modem_add_noise(qam_modem *self, hbf_complex *samples, size_t count);

/* Scores a subband's received[user][symbol], and adds to tallies[user]. */
void qam_modem_receive(qam_modem *self, unsigned subband, const hbf_complex *received,
                       link_tally *tallies);

#endif
