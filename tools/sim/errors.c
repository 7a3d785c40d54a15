/* hbf sim errors: what each way of meeting CSI error keeps of the rate, and what SAA costs. */
#include "common/waiting.h"
#include "radio/random.h"
#include "sim/csi_error.h"
#include "sim/sweep.h"

#include <hbf/digital.h>
#include <stdlib.h>
#include <time.h>

/* A panel's curves. There is one from CURVE_SAA on for each number of draws. */
enum { CURVE_PERFECT, CURVE_IGNORED, CURVE_CHEAP, CURVE_SAA };
enum { MOST_DRAW_COUNTS = COLOUR_COUNT - CURVE_SAA };

enum {
    TRUTHS = 4,        /* fresh true channels that score each estimate */
    COST_TRIALS = 20,  /* channels on which the cost is timed */
    CHEAP_REPEATS = 8, /* one solve is too short to time alone */
};

typedef struct study {
    const sim_arguments *args;
    results table;
    contender entrant;
    name_list kinds; /* one for each panel */
    number_list draws;
    unsigned curves; /* in a panel */
    double noise;
} study;

typedef struct worker {
    const study *shared;
    trial_channel channel;
    csi_error errors[MAX_PANELS];
    precoder *solvers[COLOUR_COUNT]; /* [curve] */
} worker;

static bool set_up(void *memory, const void *shared)
{
    worker *self = memory;
    self->shared = shared;
    precoder_plan plan = self->shared->entrant.plan;
    for (unsigned index = 0; index < self->shared->curves; index++) {
        plan.draws =
            index < CURVE_SAA ? 0 : (unsigned)self->shared->draws.values[index - CURVE_SAA];
        self->solvers[index] = precoder_create(&plan);
        if (!self->solvers[index])
            return false;
    }
    bool ok = trial_channel_open(&self->channel, &self->shared->args->model);
    for (unsigned panel = 0; ok && panel < self->shared->kinds.count; panel++)
        ok =
            csi_error_open(&self->errors[panel], &self->channel, self->shared->kinds.values[panel]);
    return ok;
}

static void tear_down(void *memory)
{
    worker *self = memory;
    for (unsigned index = 0; index < COLOUR_COUNT; index++)
        precoder_destroy(self->solvers[index]);
    for (unsigned panel = 0; panel < MAX_PANELS; panel++)
        csi_error_close(&self->errors[panel]);
    trial_channel_close(&self->channel);
}

/* From the covariance, every curve has the same beams at every error. */
static bool start_trial(worker *self, unsigned trial)
{
    trial_channel_draw(&self->channel, trial);
    if (self->shared->entrant.analog != ANALOG_COVARIANCE)
        return true;
    const hbf_block covariance = trial_channel_covariance(&self->channel, self->shared->noise);
    for (unsigned index = 0; index < self->shared->curves; index++) {
        precoder_forget(self->solvers[index]);
        if (!succeeded(precoder_steer(self->solvers[index], &covariance), "steer on a covariance"))
            return false;
    }
    return true;
}

static bool solve(worker *self, unsigned index, const hbf_block *block)
{
    precoder *solver = self->solvers[index];
    if (self->shared->entrant.analog == ANALOG_COVARIANCE)
        return succeeded(precoder_serve(solver, block), "solve the digital stage");
    precoder_forget(solver);
    return succeeded(precoder_execute(solver, block), "solve a channel");
}

/* Solves every curve that knows only the estimate. */
static bool start_point(worker *self, unsigned trial, csi_error *error, unsigned point)
{
    const study *shared = self->shared;
    csi_error_start(error, pow(10, shared->table.points.values[point] / 10),
                    stream_seed(shared->args->model.seed, trial));
    for (unsigned index = CURVE_IGNORED; index < shared->curves; index++) {
        const hbf_block estimate = csi_error_estimate(error, shared->noise, index != CURVE_IGNORED);
        if (!solve(self, index, &estimate))
            return false;
    }
    return true;
}

/* Writes each curve's mean rate, a row of points apart. */
static bool score_point(worker *self, csi_error *error, double *samples)
{
    const study *shared = self->shared;
    double means[COLOUR_COUNT] = {0};
    trial_channel actual = self->channel;
    actual.csi = error->truth;
    for (unsigned draw = 0; draw < TRUTHS; draw++) {
        const hbf_block truth = csi_error_draw_truth(error, shared->noise);
        if (!solve(self, CURVE_PERFECT, &truth))
            return false;
        for (unsigned index = 0; index < shared->curves; index++) {
            double rate;
            if (!trial_channel_score(&actual, self->solvers[index], shared->noise, &rate))
                return false;
            means[index] += rate / TRUTHS;
        }
    }
    for (unsigned index = 0; index < shared->curves; index++)
        samples[index * shared->table.points.count] = means[index];
    return true;
}

static bool run_trial(void *memory, unsigned trial, double *samples)
{
    worker *self = memory;
    const unsigned points = self->shared->table.points.count;
    bool ok = start_trial(self, trial);
    for (unsigned panel = 0; panel < self->shared->kinds.count; panel++) {
        csi_error *error = &self->errors[panel];
        for (unsigned point = 0; ok && point < points && !interrupted(); point++)
            ok =
                start_point(self, trial, error, point) && score_point(self, error, samples + point);
        samples += self->shared->curves * points;
    }
    return ok;
}

static double thread_seconds(void)
{
    struct timespec time;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

/* Adds to seconds[curve]. The forms take turns, so a busy machine slows them alike. */
static bool time_point(worker *self, const csi_error *error, double *seconds)
{
    const hbf_block estimate = csi_error_estimate(error, self->shared->noise, true);
    hbf_status status = HBF_OK;
    for (unsigned index = CURVE_CHEAP; index < self->shared->curves; index++) {
        const unsigned repeats = index == CURVE_CHEAP ? CHEAP_REPEATS : 1;
        const double start = thread_seconds();
        for (unsigned repeat = 0; repeat < repeats && status == HBF_OK; repeat++)
            status = precoder_serve(self->solvers[index], &estimate);
        seconds[index] += (thread_seconds() - start) / repeats;
    }
    return succeeded(status, "time the digital stage");
}

static bool report_cost(worker *self)
{
    const study *shared = self->shared;
    const unsigned points = shared->table.points.count;
    double seconds[MAX_PANELS][COLOUR_COUNT] = {0};
    for (unsigned trial = 0; trial < COST_TRIALS; trial++) {
        if (!start_trial(self, trial))
            return false;
        for (unsigned at = 0; at < shared->kinds.count * points; at++) {
            csi_error *error = &self->errors[at / points];
            if (interrupted())
                return FAIL("interrupted while timing");
            if (!start_point(self, trial, error, at % points) ||
                !time_point(self, error, seconds[at / points]))
                return false;
        }
    }
    printf("\nThe digital stage's CPU time for a block, over all these errors\n");
    for (unsigned panel = 0; panel < shared->kinds.count; panel++) {
        const double cheap = seconds[panel][CURVE_CHEAP];
        printf("%s: the cheap form %.1f us\n", shared->table.panels[panel],
               1e6 * cheap / (COST_TRIALS * points));
        for (unsigned index = CURVE_SAA; index < shared->curves; index++)
            printf("  %s: %.0f times that\n", shared->table.curves[index].label,
                   seconds[panel][index] / cheap);
    }
    return true;
}

static void add_panel(study *self, unsigned panel)
{
    static const curve_colour SAA_COLOURS[MOST_DRAW_COUNTS] = {
        COLOUR_RED, COLOUR_GREEN, COLOUR_PURPLE, COLOUR_SKY, COLOUR_YELLOW};
    results *table = &self->table;
    table->panels[panel] = ERROR_NAMES[self->kinds.values[panel]];
    results_add(table, COLOUR_BLACK, "perfect CSI")->dash = DASH_DOTTED;
    results_add(table, COLOUR_ORANGE, "error ignored")->dash = DASH_DASHED;
    results_add(table, COLOUR_BLUE, "cheap form");
    for (unsigned index = 0; index < self->draws.count; index++)
        results_add(table, SAA_COLOURS[index], "SAA with %g draw%s", self->draws.values[index],
                    self->draws.values[index] == 1 ? "" : "s");
    for (unsigned index = panel * self->curves; index < table->curve_count; index++)
        table->curves[index].panel = panel;
}

static int produce(const study *self)
{
    const monte_carlo job = SWEEP_JOB(self->args, self);
    const int status = results_produce(&self->table, &job, self->args->out);
    if (status != EXIT_SUCCESS || !self->args->cost)
        return status;
    worker timer = {0};
    const bool ok = set_up(&timer, self) && report_cost(&timer);
    tear_down(&timer);
    return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}

static int run(const command_line *line, sim_arguments *args)
{
    PRESET(line, "subbands", args->model.subbands, 16);
    PRESET(line, "analog", args->analogs, "covariance");
    PRESET(line, "snr-db", args->snr_db, "20");
    PRESET(line, "trials", args->trials, 100);
    study self = {.args = args,
                  .table = {.name = "errors",
                            .title = "Sum rate against CSI error",
                            .x = {.column = "error_db", .title = "Error over channel power (dB)"},
                            .y = SUM_RATE_AXIS,
                            .panel_column = "error"}};
    number_list snr_db;
    if (!read_numbers(line, "snr-db", args->snr_db, (number_rule){SNR_DB_LIMITS, .single = true},
                      &snr_db) ||
        !read_numbers(line, "error-db", args->error_db, (number_rule){.least = -100, .most = -0.1},
                      &self.table.points) ||
        !read_numbers(line, "draws", args->draws,
                      (number_rule){.least = 1, .most = HBF_MAX_DRAWS, .whole = true},
                      &self.draws) ||
        !read_names(line, "error", args->errors, ERROR_NAMES, &self.kinds) ||
        !sweep_read_contender(line, args, true, &self.entrant))
        return EXIT_USAGE;
    if (self.draws.count > MOST_DRAW_COUNTS)
        return usage_error(line, "--draws takes at most %d values", MOST_DRAW_COUNTS);

    self.noise = noise_at(snr_db.values[0]);
    self.curves = CURVE_SAA + self.draws.count;
    for (unsigned panel = 0; panel < self.kinds.count; panel++)
        add_panel(&self, panel);
    char detail[LABEL_BYTES];
    snprintf(detail, sizeof detail, "SNR %g dB", snr_db.values[0]);
    sweep_describe(self.table.caption, args, &self.entrant, detail);
    return produce(&self);
}

const experiment ERRORS_EXPERIMENT = {
    .name = "errors",
    .flags = (const char *const[]){"method", "connection", "analog", "phase-states", "threads",
                                   "error", "error-db", "draws", "cost", NULL},
    .run = run,
};
