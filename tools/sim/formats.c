/* hbf sim formats: the share of the sum rate that is lost when the daemon rounds its weights. */
#include "common/waiting.h"
#include "sim/sweep.h"

#include <quantiser.h>

/* A curve for each width of block floating point, and the last for int16. */
enum { CURVE_INT16 = HBF_BFP_MOST_BITS - HBF_BFP_LEAST_BITS + 1, CURVES };

typedef struct study {
    const sim_arguments *args;
    results table;
    contender entrant;
    hbf_header sizes; /* of a BB message */
} study;

typedef struct worker {
    const study *shared;
    trial_channel channel;
    precoder *solver;
    quantiser *formats[CURVES];
} worker;

static bool set_up(void *memory, const void *shared)
{
    worker *self = memory;
    self->shared = shared;
    hbf_header header = self->shared->sizes;
    for (unsigned index = 0; index < CURVES; index++) {
        header.format =
            (uint16_t)(index == CURVE_INT16 ? HBF_FORMAT_INT16
                                            : HBF_FORMAT_BFP + HBF_BFP_LEAST_BITS + index);
        self->formats[index] = quantiser_create(&header, self->shared->args->full_scale);
        if (!self->formats[index])
            return succeeded(HBF_ERROR_MEMORY, "create a quantiser");
    }
    self->solver = precoder_create(&self->shared->entrant.plan);
    return self->solver && trial_channel_open(&self->channel, &self->shared->args->model);
}

static void tear_down(void *memory)
{
    worker *self = memory;
    for (unsigned index = 0; index < CURVES; index++)
        quantiser_destroy(self->formats[index]);
    precoder_destroy(self->solver);
    trial_channel_close(&self->channel);
}

/* Writes each format's loss, a row of points apart. */
static bool score_point(worker *self, double noise, double *samples)
{
    const study *shared = self->shared;
    double exact, rounded;
    if (!contender_solve(&shared->entrant, self->solver, &self->channel, noise) ||
        !trial_channel_score(&self->channel, self->solver, noise, &exact))
        return false;
    for (unsigned index = 0; index < CURVES; index++) {
        hbf_header header = shared->sizes;
        quantiser_execute(self->formats[index], precoder_setting(self->solver),
                          precoder_weights(self->solver), &header);
        if (!trial_channel_score_weights(&self->channel, self->solver,
                                         quantiser_weights(self->formats[index]), noise, &rounded))
            return false;
        samples[index * shared->table.points.count] = 100 * (1 - rounded / exact);
    }
    return true;
}

static bool run_trial(void *memory, unsigned trial, double *samples)
{
    worker *self = memory;
    const number_list *snr_db = &self->shared->table.points;
    trial_channel_draw(&self->channel, trial);
    for (unsigned point = 0; point < snr_db->count && !interrupted(); point++)
        if (!score_point(self, noise_at(snr_db->values[point]), samples + point))
            return false;
    return true;
}

static int run(const command_line *line, sim_arguments *args)
{
    PRESET(line, "subbands", args->model.subbands, 16);
    PRESET(line, "snr-db", args->snr_db, "0:10:40");
    PRESET(line, "trials", args->trials, 200);
    study self = {
        .args = args,
        .table = {.name = "formats",
                  .title = "What each format of the weights costs",
                  .x = SNR_AXIS,
                  .y = {.column = "loss_percent", .title = "Sum rate lost against float32 (%)"}},
        .sizes = {.kind = HBF_KIND_BB,
                  .subbands = (uint16_t)args->model.subbands,
                  .users = (uint16_t)args->model.users,
                  .chains = (uint16_t)args->chains}};
    if (!read_numbers(line, "snr-db", args->snr_db, (number_rule){SNR_DB_LIMITS},
                      &self.table.points) ||
        !sweep_read_contender(line, args, true, &self.entrant))
        return EXIT_USAGE;

    for (unsigned index = 0; index < CURVE_INT16; index++)
        results_add(&self.table, index % COLOUR_COUNT, "bfp %u", HBF_BFP_LEAST_BITS + index)->dash =
            index < COLOUR_COUNT ? DASH_SOLID : DASH_DASHED;
    results_add(&self.table, COLOUR_BLACK, "int16")->dash = DASH_DOTTED;
    char detail[LABEL_BYTES] = "automatic scale";
    if (args->full_scale > 0)
        snprintf(detail, sizeof detail, "full scale %g", args->full_scale);
    sweep_describe(self.table.caption, args, &self.entrant, detail);
    const monte_carlo job = SWEEP_JOB(args, &self);
    return results_produce(&self.table, &job, args->out);
}

const experiment FORMATS_EXPERIMENT = {
    .name = "formats",
    .flags = (const char *const[]){"method", "connection", "analog", "phase-states", "threads",
                                   "full-scale", NULL},
    .run = run,
};
