/* A downlink at the level of symbols: QAM goes through the weights, the phase shifters and each
 * subband's channel, and each user demodulates it in noise. */
#ifndef TOOLS_QAM_LINK_H
#define TOOLS_QAM_LINK_H

#include "radio/qam_modem.h"

typedef struct qam_link qam_link;

/* NULL after an error has been printed. */
qam_link *qam_link_create(const qam_link_plan *plan);
void qam_link_destroy(qam_link *self);

/* Sends one block through weights[subband][user][chain], analog[antenna][chain] and
 * csi[subband][user][antenna], and adds to tallies[user]. */
void qam_link_execute(qam_link *self, const hbf_complex *weights, const hbf_complex *analog,
                      const hbf_complex *csi, link_tally *tallies);

#endif
