/* hbf sim table1: each method's time for one channel, in the set-ups of the two figures. */
#include "common/percentiles.h"
#include "common/waiting.h"
#include "sim/figures.h"
#include "sim/tables.h"

#include <stdlib.h>

enum { DEFAULT_TRIALS = 100, NAME_WIDTH = 30 };

typedef struct timing {
    sim_arguments args;
    contest entries;
    double *milliseconds; /* [curve][trial] */
    statistic totals[MAX_CURVES];
} timing;

typedef struct worker {
    const timing *study;
    trial_channel warm_up, timed;
    precoder *solvers[MAX_CURVES];
} worker;

static bool set_up(void *memory, const void *study)
{
    worker *self = memory;
    self->study = study;
    const contest *entries = &self->study->entries;
    bool ok = trial_channel_open(&self->warm_up, &entries->args->model) &&
              trial_channel_open(&self->timed, &entries->args->model);
    for (unsigned index = 0; ok && index < entries->table.curve_count; index++) {
        self->solvers[index] = precoder_create(&entries->contenders[index].plan);
        ok = self->solvers[index] != NULL;
    }
    return ok;
}

static void tear_down(void *memory)
{
    worker *self = memory;
    trial_channel_close(&self->warm_up);
    trial_channel_close(&self->timed);
    for (unsigned index = 0; index < MAX_CURVES; index++)
        precoder_destroy(self->solvers[index]);
}

/* The methods take turns, so that a change in the machine's speed reaches them all. Each first
 * solves another channel, or the fast ones would pay for the caches that the slow ones flush. */
static bool run_trial(void *memory, unsigned trial, double *samples)
{
    worker *self = memory;
    const contest *entries = &self->study->entries;
    const unsigned trials = entries->args->trials;
    const double noise = noise_at(entries->snr_db);
    trial_channel_draw(&self->warm_up, trials + trial);
    trial_channel_draw(&self->timed, trial);
    for (unsigned index = 0; index < entries->table.curve_count && !interrupted(); index++) {
        const contender *entrant = &entries->contenders[index];
        if (!contender_solve(entrant, self->solvers[index], &self->warm_up, noise))
            return false;
        const uint64_t start = now_ns();
        if (!contender_solve(entrant, self->solvers[index], &self->timed, noise))
            return false;
        samples[index] = 1e3 * seconds_since(start);
        self->study->milliseconds[(size_t)index * trials + trial] = samples[index];
    }
    return true;
}

static bool measure(timing *self)
{
    const unsigned count = self->entries.table.curve_count;
    const monte_carlo job = {.trials = self->args.trials,
                             .threads = 1,
                             .study = self,
                             .worker_size = sizeof(worker),
                             .set_up = set_up,
                             .run_trial = run_trial,
                             .tear_down = tear_down};
    self->milliseconds = allocate((size_t)count * job.trials, sizeof *self->milliseconds);
    return self->milliseconds && monte_carlo_run(&job, "table1", count, self->totals);
}

static double median(const timing *self, unsigned index)
{
    const size_t trials = self->args.trials;
    double *times = self->milliseconds + index * trials;
    sort_rising(times, trials);
    return (times[(trials - 1) / 2] + times[trials / 2]) / 2;
}

/* The paper's method, with a full connection and instantaneous CSI, is the first of its kind. */
static double proposed_median(const timing *self)
{
    unsigned index = 0;
    while (self->entries.contenders[index].plan.method != METHOD_SUBSPACE)
        index++;
    return median(self, index);
}

static void write_text_table(FILE *stream, const timing *self)
{
    const results *table = &self->entries.table;
    const double unit = proposed_median(self);
    fprintf(stream, "\nThe set-up of %s, at %g dB\n%s\n\n%-*s %10s %10s %10s %11s\n", table->name,
            self->entries.snr_db, table->caption, NAME_WIDTH, "", "median", "mean", "+/- 95%",
            "/ Proposed");
    for (unsigned index = 0; index < table->curve_count; index++) {
        char name[ROW_NAME_BYTES];
        const double middle = median(self, index);
        fprintf(stream, "%-*s %10.4f %10.4f %10.4f %11.2f\n", NAME_WIDTH,
                row_name(table, &table->curves[index], name), middle, self->totals[index].mean,
                statistic_margin(&self->totals[index]), middle / unit);
    }
}

static void write_text(FILE *stream, const timing setups[FIGURE_COUNT])
{
    fputs("Milliseconds for one channel on one thread, after Table I of Oh and Choi\n", stream);
    for (unsigned figure = 0; figure < FIGURE_COUNT; figure++)
        write_text_table(stream, &setups[figure]);
}

static void write_rows(FILE *stream, const timing *self)
{
    const results *table = &self->entries.table;
    const double unit = proposed_median(self);
    for (unsigned index = 0; index < table->curve_count; index++) {
        const double middle = median(self, index);
        fprintf(stream, "%s,", table->name);
        write_csv_curve(stream, table, &table->curves[index]);
        fprintf(stream, "%.6g,%.6g,", middle, middle / unit);
        write_csv_statistic(stream, &self->totals[index]);
    }
}

static bool produce(timing setups[FIGURE_COUNT], const char *folder)
{
    output_file csv = {0}, text = {0};
    bool ok = open_result_file(&csv, folder, "table1", "csv") &&
              open_result_file(&text, folder, "table1", "txt");
    for (unsigned figure = 0; ok && figure < FIGURE_COUNT; figure++)
        ok = measure(&setups[figure]);
    if (ok) {
        write_text(stdout, setups);
        write_text(text.stream, setups);
        fputs("setup,connection,curve,median_ms,median_ratio,mean_ms,ci95_low,ci95_high,trials\n",
              csv.stream);
        for (unsigned figure = 0; figure < FIGURE_COUNT; figure++)
            write_rows(csv.stream, &setups[figure]);
        ok = publish_result_files(&csv, &text);
    }
    output_file_discard(&csv);
    output_file_discard(&text);
    for (unsigned figure = 0; figure < FIGURE_COUNT; figure++)
        free(setups[figure].milliseconds);
    return ok;
}

static int run(const command_line *line, sim_arguments *args)
{
    timing setups[FIGURE_COUNT] = {0};
    for (unsigned figure = 0; figure < FIGURE_COUNT; figure++) {
        timing *setup = &setups[figure];
        setup->args = *args;
        if (!enter_figure(&setup->entries, figure, line, &setup->args) ||
            !contest_fix_snr(&setup->entries, line))
            return EXIT_USAGE;
        PRESET(line, "trials", setup->args.trials, DEFAULT_TRIALS);
        contest_describe(&setup->entries);
    }
    return produce(setups, args->out) ? EXIT_SUCCESS : EXIT_FAILURE;
}

const experiment TABLE1_EXPERIMENT = {
    .name = "table1",
    .flags = (const char *const[]){"phase-states", NULL},
    .run = run,
};
