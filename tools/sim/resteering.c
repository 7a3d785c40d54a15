/* hbf sim resteering: the rate of the daemon's tracked source against analog.period_blocks.
 *
 * The channel is stationary, so one period stands for all. A trial steers after block -period, and
 * from that setting again after block 0, and scores blocks spread over the second setting's life.
 */
#include "common/waiting.h"
#include "sim/sweep.h"

#include <hbf/tracker.h>

enum { SCORED_BLOCKS = 6, MOST_PERIOD = 1000000000 };

static const double LIGHT_M_PER_S = 299792458;

/* The tracker is spared blocks that together would weigh less than this. */
static const double FORGOTTEN = 0.01;
static const double MOST_FORGETTING = 0.9999; /* which still takes 46000 blocks to forget */

/* Beyond this, in cycles a block, a path turns by more than a quarter cycle within its block. */
static const double MOST_COHERENT_DOPPLER = 0.25;

typedef struct study {
    const sim_arguments *args;
    results table;
    contender entrant;
    number_list speeds, forgettings;
    char panel_names[MAX_PANELS][LABEL_BYTES];
    double noise;
} study;

typedef struct worker {
    const study *shared;
    trial_channel channels[COLOUR_COUNT]; /* [speed] */
    precoder *solvers[MAX_NUMBERS];       /* [period] */
} worker;

/* One curve of one trial. */
typedef struct timeline {
    trial_channel *channel;
    hbf_tracker *tracker;
    double noise;
    int64_t memory; /* blocks that the tracker needs before a re-steering */
    int64_t now;    /* the block whose CSI the channel holds */
} timeline;

/* A path's angle turns fastest when its user moves across the line of sight. */
static hbf_channel_model model_at(const sim_arguments *args, double speed_kmh)
{
    const double metres_a_block = speed_kmh / 3.6 * args->block_ms / 1e3;
    hbf_channel_model model = args->model;
    model.doppler = metres_a_block * args->carrier_ghz * 1e9 / LIGHT_M_PER_S;
    model.drift = metres_a_block / args->distance_m;
    return model;
}

static bool set_up(void *memory, const void *shared)
{
    worker *self = memory;
    self->shared = shared;
    for (unsigned point = 0; point < self->shared->table.points.count; point++) {
        self->solvers[point] = precoder_create(&self->shared->entrant.plan);
        if (!self->solvers[point])
            return false;
    }
    for (unsigned index = 0; index < self->shared->speeds.count; index++) {
        const hbf_channel_model model =
            model_at(self->shared->args, self->shared->speeds.values[index]);
        if (!trial_channel_open(&self->channels[index], &model))
            return false;
    }
    return true;
}

static void tear_down(void *memory)
{
    worker *self = memory;
    for (unsigned point = 0; point < MAX_NUMBERS; point++)
        precoder_destroy(self->solvers[point]);
    for (unsigned index = 0; index < COLOUR_COUNT; index++)
        trial_channel_close(&self->channels[index]);
}

/* The simulator's motion is linear in time, so it may jump, and go back. */
static hbf_block move_to(timeline *self, int64_t block)
{
    hbf_channel_advance(self->channel->simulator, (double)(block - self->now));
    hbf_channel_csi(self->channel->simulator, self->channel->csi);
    self->now = block;
    return trial_channel_csi(self->channel, self->noise);
}

/* Tracks the blocks up to `last`, and steers on their covariance. */
static bool steer_after(timeline *self, int64_t last, precoder *solver)
{
    const int64_t first = last - self->now > self->memory ? last - self->memory : self->now;
    for (int64_t block = first + 1; block <= last && !interrupted(); block++) {
        const hbf_block csi = move_to(self, block);
        if (!succeeded(hbf_tracker_update(self->tracker, &csi), "track a block"))
            return false;
    }
    hbf_tracker_covariance(self->tracker, self->channel->covariance);
    const hbf_block covariance = trial_channel_covariance(self->channel, self->noise);
    return interrupted() || succeeded(precoder_steer(solver, &covariance), "steer on a covariance");
}

/* A setting made after block 0 serves the blocks from 1 + lead to period + lead. */
static bool score_period(timeline *self, precoder *solver, int64_t period, int64_t lead,
                         double *mean_rate)
{
    const int64_t count = period < SCORED_BLOCKS ? period : SCORED_BLOCKS;
    *mean_rate = 0;
    for (int64_t index = 0; index < count; index++) {
        const hbf_block csi = move_to(self, 1 + lead + (2 * index + 1) * period / (2 * count));
        double rate;
        if (!succeeded(precoder_serve(solver, &csi), "solve the digital stage") ||
            !trial_channel_score(self->channel, solver, self->noise, &rate))
            return false;
        *mean_rate += rate / (double)count;
    }
    return true;
}

static bool run_curve(worker *self, trial_channel *channel, double forgetting, double *rates)
{
    const study *shared = self->shared;
    const number_list *periods = &shared->table.points;
    timeline time = {.channel = channel,
                     .noise = shared->noise,
                     .memory = (int64_t)fmax(1, ceil(log(FORGOTTEN) / log(forgetting)))};
    if (!succeeded(hbf_tracker_create(&time.tracker, channel->model.antennas, forgetting),
                   "create the tracker"))
        return false;
    hbf_tracker_set_balanced(time.tracker, shared->entrant.plan.method == METHOD_REFINED);
    move_to(&time, -(int64_t)periods->values[periods->count - 1] - time.memory);

    bool ok = true;
    for (unsigned point = periods->count; ok && point-- > 0;) {
        precoder_forget(self->solvers[point]);
        ok = steer_after(&time, -(int64_t)periods->values[point], self->solvers[point]);
    }
    for (unsigned point = 0; ok && point < periods->count; point++)
        ok = steer_after(&time, 0, self->solvers[point]);
    for (unsigned point = 0; ok && point < periods->count; point++)
        ok = score_period(&time, self->solvers[point], (int64_t)periods->values[point],
                          shared->args->lead_blocks, &rates[point]);
    hbf_tracker_destroy(time.tracker);
    return ok;
}

static bool run_trial(void *memory, unsigned trial, double *samples)
{
    worker *self = memory;
    const study *shared = self->shared;
    for (unsigned index = 0; index < shared->table.curve_count && !interrupted(); index++) {
        trial_channel *channel = &self->channels[index % shared->speeds.count];
        hbf_channel_draw(channel->simulator, trial);
        if (!run_curve(self, channel, shared->forgettings.values[index / shared->speeds.count],
                       samples + index * shared->table.points.count))
            return false;
    }
    return true;
}

static void warn_if_incoherent(const study *self)
{
    const double fastest = self->speeds.values[self->speeds.count - 1];
    const double doppler = model_at(self->args, fastest).doppler;
    if (doppler > MOST_COHERENT_DOPPLER)
        print_warning("at %g km/h a path turns by up to %.2g cycles within a block; these rates "
                      "take each block's CSI as exact, so try a shorter --block-ms",
                      fastest, doppler);
}

static void add_panel(study *self, unsigned panel)
{
    snprintf(self->panel_names[panel], LABEL_BYTES, "%g", self->forgettings.values[panel]);
    self->table.panels[panel] = self->panel_names[panel];
    for (unsigned index = 0; index < self->speeds.count; index++)
        results_add(&self->table, index, "%g km/h", self->speeds.values[index])->panel = panel;
}

static int run(const command_line *line, sim_arguments *args)
{
    PRESET(line, "subbands", args->model.subbands, 8);
    PRESET(line, "snr-db", args->snr_db, "10");
    PRESET(line, "trials", args->trials, 50);
    study self = {.args = args,
                  .table = {.name = "resteering",
                            .title = "Sum rate against the re-steering period",
                            .x = {"period_blocks", "Period (blocks)", AXIS_LOG},
                            .y = SUM_RATE_AXIS,
                            .panel_column = "forgetting"}};
    number_list snr_db;
    if (!read_numbers(line, "snr-db", args->snr_db, (number_rule){SNR_DB_LIMITS, .single = true},
                      &snr_db) ||
        !read_numbers(line, "periods", args->periods,
                      (number_rule){.least = 1, .most = MOST_PERIOD, .whole = true},
                      &self.table.points) ||
        !read_numbers(line, "speeds", args->speeds, (number_rule){.most = 1000}, &self.speeds) ||
        !read_numbers(line, "forgetting", args->forgettings, (number_rule){.most = MOST_FORGETTING},
                      &self.forgettings) ||
        !sweep_read_contender(line, args, true, &self.entrant))
        return EXIT_USAGE;
    if (self.speeds.count > COLOUR_COUNT)
        return usage_error(line, "--speeds takes at most %d values", COLOUR_COUNT);
    if (self.forgettings.count > MAX_PANELS)
        return usage_error(line, "--forgetting takes at most %d values", MAX_PANELS);

    warn_if_incoherent(&self);
    self.noise = noise_at(snr_db.values[0]);
    for (unsigned panel = 0; panel < self.forgettings.count; panel++)
        add_panel(&self, panel);
    char detail[2 * LABEL_BYTES];
    snprintf(detail, sizeof detail, "SNR %g dB, %g GHz, blocks of %g ms, %g m, lead %u",
             snr_db.values[0], args->carrier_ghz, args->block_ms, args->distance_m,
             args->lead_blocks);
    sweep_describe(self.table.caption, args, &self.entrant, detail);
    const monte_carlo job = SWEEP_JOB(args, &self);
    return results_produce(&self.table, &job, args->out);
}

const experiment RESTEERING_EXPERIMENT = {
    .name = "resteering",
    .flags = (const char *const[]){"method", "connection", "phase-states", "threads", "periods",
                                   "forgetting", "lead-blocks", "speeds", "carrier-ghz", "block-ms",
                                   "distance-m", NULL},
    .run = run,
};
