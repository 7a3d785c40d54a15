#include "sim/csi_error.h"

#include "radio/random.h"

#include <cblas.h>

const char *const ERROR_NAMES[] = {"white", "ageing", "interferer", NULL};

static size_t entry_count(const hbf_channel_model *model)
{
    return (size_t)model->subbands * model->users * model->antennas;
}

bool csi_error_open(csi_error *self, const trial_channel *channel, error_kind kind)
{
    const hbf_channel_model *model = &channel->model;
    const size_t rows = (size_t)model->users * model->antennas;
    *self = (csi_error){.channel = channel,
                        .kind = kind,
                        .estimate = allocate(entry_count(model), sizeof(hbf_complex)),
                        .truth = allocate(entry_count(model), sizeof(hbf_complex))};
    if (kind != ERROR_WHITE) {
        self->rank = kind == ERROR_AGEING ? model->paths : 1;
        self->directions = allocate(rows * self->rank, sizeof(hbf_complex));
        self->covariance = allocate(rows * model->antennas, sizeof(hbf_complex));
    }
    return self->estimate && self->truth &&
           (kind == ERROR_WHITE || (self->directions && self->covariance));
}

void csi_error_close(csi_error *self)
{
    free(self->directions);
    free(self->covariance);
    free(self->estimate);
    free(self->truth);
}

static void colour_user(csi_error *self, size_t user)
{
    const size_t antennas = self->channel->model.antennas;
    hbf_complex *directions = self->directions + user * self->rank * antennas;
    for (size_t index = 0; index < self->rank; index++) {
        const double angle = self->kind == ERROR_AGEING
                                 ? self->channel->angles[user * self->rank + index]
                                 : 2 * M_PI * erand48(self->random);
        for (unsigned antenna = 0; antenna < antennas; antenna++)
            directions[index * antennas + antenna] =
                (hbf_complex)(sqrt(self->share / self->rank) *
                              cexp(-I * M_PI * antenna * sin(angle)));
    }
    /* Column by column this is D D', and q[m][n] is read row by row, so it needs a conjugate. */
    hbf_complex *covariance = self->covariance + user * antennas * antennas;
    const hbf_complex one = 1, zero = 0;
    const int n = (int)antennas;
    cblas_cgemm(CblasColMajor, CblasNoTrans, CblasConjTrans, n, n, (int)self->rank, &one,
                directions, n, directions, n, &zero, covariance, n);
    for (size_t at = 0; at < antennas * antennas; at++)
        covariance[at] = conjf(covariance[at]);
}

void csi_error_start(csi_error *self, double share, uint64_t seed)
{
    const hbf_channel_model *model = &self->channel->model;
    self->share = share;
    random_start(self->random, seed);
    const float scale = (float)sqrt(1 - share);
    for (size_t at = 0; at < entry_count(model); at++)
        self->estimate[at] = scale * self->channel->csi[at];
    for (unsigned user = 0; user < model->users; user++) {
        self->variance[user] = (float)share;
        if (self->kind != ERROR_WHITE)
            colour_user(self, user);
    }
}

hbf_block csi_error_estimate(const csi_error *self, double noise, bool stated)
{
    hbf_block block = trial_channel_csi(self->channel, noise);
    block.values = self->estimate;
    if (stated && self->kind == ERROR_WHITE)
        block.error_variance = self->variance;
    else if (stated)
        block.error_covariance = self->covariance;
    return block;
}

hbf_block csi_error_draw_truth(csi_error *self, double noise)
{
    const hbf_channel_model *model = &self->channel->model;
    for (size_t at = 0; at < entry_count(model); at++)
        self->truth[at] =
            self->estimate[at] +
            (self->kind == ERROR_WHITE ? random_gaussian(self->random, self->share) : 0);
    for (size_t row = 0; row < (size_t)model->subbands * model->users; row++) {
        for (size_t index = 0; index < self->rank; index++) {
            const hbf_complex gain = random_gaussian(self->random, 1);
            const size_t direction = row % model->users * self->rank + index;
            cblas_caxpy((int)model->antennas, &gain, self->directions + direction * model->antennas,
                        1, self->truth + row * model->antennas, 1);
        }
    }
    hbf_block block = trial_channel_csi(self->channel, noise);
    block.values = self->truth;
    return block;
}
