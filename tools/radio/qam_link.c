#include "radio/qam_link.h"

#include "common/print.h"
#include "radio/product.h"

#include <stdlib.h>

struct qam_link {
    qam_link_plan plan;
    qam_modem *modem;
    hbf_complex *sent, *received; /* [user][symbol], of the subband in hand */
};

qam_link *qam_link_create(const qam_link_plan *plan)
{
    qam_link *self = allocate(1, sizeof *self);
    if (!self)
        return NULL;
    self->plan = *plan;
    const size_t symbols = (size_t)plan->users * plan->symbols;
    self->modem = qam_modem_create(plan, 1);
    self->sent = allocate(symbols, sizeof *self->sent);
    self->received = allocate(symbols, sizeof *self->received);
    if (self->modem && self->sent && self->received)
        return self;
    qam_link_destroy(self);
    return NULL;
}

void qam_link_destroy(qam_link *self)
{
    if (!self)
        return;
    qam_modem_destroy(self->modem);
    free(self->sent);
    free(self->received);
    free(self);
}

void qam_link_execute(qam_link *self, const hbf_complex *weights, const hbf_complex *analog,
                      const hbf_complex *csi, link_tally *tallies)
{
    const unsigned users = self->plan.users, symbols = self->plan.symbols;
    for (unsigned subband = 0; subband < self->plan.subbands; subband++) {
        const hbf_complex *coupling =
            qam_modem_send(self->modem, subband, weights, analog, csi, self->sent);
        matrix_product(users, users, symbols, coupling, CblasNoTrans, self->sent, self->received);
        qam_modem_add_noise(self->modem, self->received, (size_t)users * symbols);
        qam_modem_receive(self->modem, subband, self->received, tallies);
    }
}
