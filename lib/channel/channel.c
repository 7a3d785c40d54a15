#include <hbf/channel.h>

#include "core/arena.h"
#include "core/block.h"
#include "core/random.h"

enum { MAX_PATHS = 1024 };

typedef struct path {
    zcomplex gain;
    double angle, turn; /* radians, and radians a block */
    double shift;       /* cycles a block */
    unsigned delay;
} path;

struct hbf_channel {
    hbf_arena arena;
    hbf_channel_model model;
    hbf_random random;
    path *paths; /* [user][path] */
};

static bool model_is_valid(const hbf_channel_model *model)
{
    return model->antennas >= 1 && model->antennas <= HBF_MAX_ANTENNAS && model->users >= 1 &&
           model->users <= HBF_MAX_USERS && model->subbands >= 1 &&
           model->subbands <= HBF_MAX_SUBBANDS && model->paths >= 1 && model->paths <= MAX_PATHS &&
           isfinite(model->doppler) && model->doppler >= 0 && isfinite(model->drift) &&
           model->drift >= 0;
}

hbf_status hbf_channel_create(hbf_channel **channel, const hbf_channel_model *model)
{
    if (!channel || !model)
        return HBF_ERROR_ARGUMENT;
    *channel = NULL;
    hbf_channel_model copy;
    hbf_copy_sized(&copy, sizeof copy, model);
    if (!model_is_valid(&copy))
        return HBF_ERROR_ARGUMENT;

    hbf_arena arena = {0};
    hbf_channel *self = hbf_arena_take(&arena, 1, sizeof *self);
    path *paths = hbf_arena_take(&arena, copy.users * copy.paths, sizeof *paths);
    if (arena.failed) {
        hbf_arena_free(arena);
        return HBF_ERROR_MEMORY;
    }
    *self = (hbf_channel){.arena = arena, .model = copy, .paths = paths};
    hbf_channel_draw(self, 0);
    *channel = self;
    return HBF_OK;
}

void hbf_channel_destroy(hbf_channel *channel)
{
    if (channel)
        hbf_arena_free(channel->arena);
}

static unsigned path_count(const hbf_channel *channel)
{
    return channel->model.users * channel->model.paths;
}

void hbf_channel_draw(hbf_channel *channel, uint64_t draw)
{
    const hbf_channel_model *model = &channel->model;
    hbf_random *random = &channel->random;
    *random = hbf_random_start(model->seed, draw);
    for (path *p = channel->paths; p < channel->paths + path_count(channel); p++) {
        p->angle = M_PI * (2 * hbf_random_uniform(random) - 1);
        p->turn = model->drift * (2 * hbf_random_uniform(random) - 1);
        /* A path arrives from any side of a moving user, which gives Clarke's spectrum. */
        p->shift = model->doppler * cos(M_PI * hbf_random_uniform(random));
        p->delay = (unsigned)(hbf_random_uniform(random) * (model->max_delay + 1.0));
    }
    hbf_channel_fade(channel);
}

void hbf_channel_fade(hbf_channel *channel)
{
    for (path *p = channel->paths; p < channel->paths + path_count(channel); p++)
        p->gain = hbf_random_gaussian(&channel->random) / sqrt(channel->model.paths);
}

void hbf_channel_advance(hbf_channel *channel, double blocks)
{
    for (path *p = channel->paths; p < channel->paths + path_count(channel); p++) {
        p->gain *= phasor(2 * M_PI * p->shift * blocks);
        p->angle = remainder(p->angle + p->turn * blocks, 2 * M_PI);
    }
}

/* Writes response[antenna] = exp(-j pi antenna sin(angle)). */
static void array_response(double angle, unsigned antennas, hbf_complex *response)
{
    const zcomplex step = phasor(-M_PI * sin(angle));
    zcomplex value = 1;
    for (unsigned antenna = 0; antenna < antennas; antenna++) {
        response[antenna] = (hbf_complex)value;
        value *= step;
    }
}

/* Spelled out, since C's complex product checks for NaN and so does not vectorise. */
static void add_scaled(hbf_complex *restrict row, hbf_complex gain,
                       const hbf_complex *restrict response, unsigned antennas)
{
    for (unsigned n = 0; n < antennas; n++)
        row[n] += __builtin_complex(
            crealf(gain) * crealf(response[n]) - cimagf(gain) * cimagf(response[n]),
            crealf(gain) * cimagf(response[n]) + cimagf(gain) * crealf(response[n]));
}

void hbf_channel_csi(const hbf_channel *channel, hbf_complex *csi)
{
    const hbf_channel_model *model = &channel->model;
    const size_t subband_size = (size_t)model->users * model->antennas;
    for (size_t i = 0; i < model->subbands * subband_size; i++)
        csi[i] = 0;

    hbf_complex response[HBF_MAX_ANTENNAS];
    for (unsigned index = 0; index < path_count(channel); index++) {
        const path *p = &channel->paths[index];
        hbf_complex *row = csi + (size_t)(index / model->paths) * model->antennas;
        const zcomplex step = phasor(-2 * M_PI * p->delay / model->subbands);
        zcomplex gain = p->gain;
        array_response(p->angle, model->antennas, response);
        for (unsigned subband = 0; subband < model->subbands; subband++) {
            add_scaled(row + subband * subband_size, (hbf_complex)gain, response, model->antennas);
            gain *= step;
        }
    }
}

/* For a line of antennas q[m][n] depends on m - n alone. */
void hbf_channel_covariance(const hbf_channel *channel, hbf_complex *covariance)
{
    const unsigned antennas = channel->model.antennas;
    hbf_complex response[HBF_MAX_ANTENNAS];
    zcomplex at_lag[HBF_MAX_ANTENNAS] = {0};
    for (const path *p = channel->paths; p < channel->paths + path_count(channel); p++) {
        array_response(p->angle, antennas, response);
        for (unsigned lag = 0; lag < antennas; lag++)
            at_lag[lag] += (zcomplex)response[lag] / channel->model.paths;
    }
    for (unsigned m = 0; m < antennas; m++)
        for (unsigned n = 0; n < antennas; n++)
            covariance[m * antennas + n] =
                (hbf_complex)(m >= n ? at_lag[m - n] : conj(at_lag[n - m]));
}

void hbf_channel_angles(const hbf_channel *channel, double *angles)
{
    for (unsigned index = 0; index < path_count(channel); index++)
        angles[index] = channel->paths[index].angle;
}
