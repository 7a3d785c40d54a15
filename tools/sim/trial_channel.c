#include "sim/trial_channel.h"

#include <hbf/rate.h>
#include <inttypes.h>
#include <stdlib.h>

bool trial_channel_open(trial_channel *self, const hbf_channel_model *model)
{
    const size_t antennas = model->antennas, users = model->users;
    self->model = *model;
    self->csi = allocate(model->subbands * users * antennas, sizeof *self->csi);
    self->covariance = allocate(antennas * antennas, sizeof *self->covariance);
    self->angles = allocate(users * model->paths, sizeof *self->angles);
    return self->csi && self->covariance && self->angles &&
           succeeded(hbf_channel_create(&self->simulator, model), "create the simulator");
}

void trial_channel_close(trial_channel *self)
{
    hbf_channel_destroy(self->simulator);
    free(self->csi);
    free(self->covariance);
    free(self->angles);
}

void trial_channel_draw(trial_channel *self, unsigned trial)
{
    hbf_channel_draw(self->simulator, trial);
    hbf_channel_csi(self->simulator, self->csi);
    hbf_channel_covariance(self->simulator, self->covariance);
    hbf_channel_angles(self->simulator, self->angles);
}

hbf_block trial_channel_csi(const trial_channel *self, double noise)
{
    return HBF_BLOCK(.input = HBF_INPUT_CSI, .subbands = self->model.subbands,
                     .users = self->model.users, .values = self->csi, .noise = noise);
}

hbf_block trial_channel_covariance(const trial_channel *self, double noise)
{
    return HBF_BLOCK(.input = HBF_INPUT_COVARIANCE, .users = self->model.users,
                     .values = self->covariance, .noise = noise);
}

bool trial_channel_score_weights(const trial_channel *self, const precoder *solved,
                                 const hbf_complex *weights, double noise, double *sum_rate)
{
    const hbf_block truth = trial_channel_csi(self, noise);
    double rates[HBF_MAX_USERS];
    if (!succeeded(hbf_rate_hybrid(&truth, self->model.antennas, precoder_chains(solved),
                                   precoder_analog(solved), weights, rates),
                   "score a precoder"))
        return false;
    *sum_rate = 0;
    for (unsigned user = 0; user < self->model.users; user++)
        *sum_rate += rates[user];
    return true;
}

bool trial_channel_score(const trial_channel *self, const precoder *solved, double noise,
                         double *sum_rate)
{
    return trial_channel_score_weights(self, solved, precoder_weights(solved), noise, sum_rate);
}

void describe_set_up(char caption[CAPTION_BYTES], const sim_arguments *args, const char *detail)
{
    const hbf_channel_model *model = &args->model;
    snprintf(
        caption, CAPTION_BYTES,
        "antennas %u, chains %u, users %u, paths %u, subbands %u, %s, trials %u, seed %" PRIu64,
        model->antennas, args->chains, model->users, model->paths, model->subbands, detail,
        args->trials, model->seed);
}
