/* hbf sim link: the SINR that users measure on an OFDM link, beside the predicted one. */
#include "common/waiting.h"
#include "files/output_file.h"
#include "radio/ofdm_link.h"
#include "radio/random.h"
#include "sim/sweep.h"

#include <hbf/rate.h>
#include <stdlib.h>

enum { CURVE_PREDICTED, CURVE_MEASURED };

/* Below this a user has so few subcarriers that one channel is too small a sample. */
static const double LEAST_COMPARED_DB = -5;

/* One user at one SNR, over many channels. */
typedef struct user_record {
    link_tally tally;
    double predicted_total; /* of its rates, over slots like the tally's */
    double worst_gap_db;    /* on any one channel; NAN before the first */
} user_record;

typedef struct study {
    const sim_arguments *args;
    results table;
    contender entrant;
    user_record *records; /* [point][user]; each worker adds its own when it is torn down */
} study;

typedef struct worker {
    const study *shared;
    trial_channel channel;
    precoder *solver;
    ofdm_link *link;
    user_record *records;
} worker;

static double sinr_db_at(double rate)
{
    return 10 * log10(expm1(rate * M_LN2));
}

static size_t record_count(const study *self)
{
    return (size_t)self->table.points.count * self->args->model.users;
}

static user_record *create_records(const study *self)
{
    user_record *records = allocate(record_count(self), sizeof *records);
    for (size_t index = 0; records && index < record_count(self); index++)
        records[index].worst_gap_db = NAN;
    return records;
}

static void add_record(user_record *total, const user_record *part)
{
    link_tally_add(&total->tally, &part->tally);
    total->predicted_total += part->predicted_total;
    total->worst_gap_db = fmax(total->worst_gap_db, part->worst_gap_db);
}

static bool set_up(void *memory, const void *shared)
{
    worker *self = memory;
    self->shared = shared;
    const sim_arguments *args = self->shared->args;
    self->solver = precoder_create(&self->shared->entrant.plan);
    if (!self->solver)
        return false;
    const qam_link_plan plan = {.antennas = args->model.antennas,
                                .chains = precoder_chains(self->solver),
                                .users = args->model.users,
                                .subbands = args->model.subbands,
                                .modulation = args->modulation,
                                .symbols = args->symbols};
    self->link = ofdm_link_create(&plan, args->prefix, args->model.max_delay);
    self->records = create_records(self->shared);
    return self->link && self->records && trial_channel_open(&self->channel, &args->model);
}

static void tear_down(void *memory)
{
    worker *self = memory;
    for (size_t index = 0; self->records && index < record_count(self->shared); index++)
        add_record(&self->shared->records[index], &self->records[index]);
    free(self->records);
    ofdm_link_destroy(self->link);
    precoder_destroy(self->solver);
    trial_channel_close(&self->channel);
}

static bool run_point(worker *self, unsigned trial, unsigned point, double *samples)
{
    const hbf_channel_model *model = &self->channel.model;
    const number_list *points = &self->shared->table.points;
    const hbf_block truth = trial_channel_csi(&self->channel, noise_at(points->values[point]));
    if (!contender_solve(&self->shared->entrant, self->solver, &self->channel, truth.noise))
        return false;
    const hbf_complex *analog = precoder_analog(self->solver);
    const hbf_complex *weights = precoder_weights(self->solver);
    double rates[HBF_MAX_USERS];
    if (!succeeded(hbf_rate_hybrid(&truth, model->antennas, precoder_chains(self->solver), analog,
                                   weights, rates),
                   "predict the rates"))
        return false;
    link_tally tallies[HBF_MAX_USERS] = {0};
    ofdm_link_execute(self->link, weights, analog, &truth, stream_seed(model->seed, trial),
                      tallies);

    double predicted = 0, measured = 0;
    for (unsigned user = 0; user < model->users; user++) {
        const double rate = link_tally_rate(&tallies[user]), sinr_db = sinr_db_at(rates[user]);
        add_record(&self->records[point * model->users + user],
                   &(user_record){.tally = tallies[user],
                                  .predicted_total = rates[user] * model->subbands,
                                  .worst_gap_db = sinr_db >= LEAST_COMPARED_DB
                                                      ? fabs(sinr_db_at(rate) - sinr_db)
                                                      : NAN});
        predicted += rates[user] / model->users;
        measured += rate / model->users;
    }
    if (predicted > 0 && measured > 0) {
        samples[CURVE_PREDICTED * points->count + point] = sinr_db_at(predicted);
        samples[CURVE_MEASURED * points->count + point] = sinr_db_at(measured);
    }
    return true;
}

static bool run_trial(void *memory, unsigned trial, double *samples)
{
    worker *self = memory;
    trial_channel_draw(&self->channel, trial);
    for (unsigned point = 0; point < self->shared->table.points.count && !interrupted(); point++)
        if (!run_point(self, trial, point, samples))
            return false;
    return true;
}

/* Prints a row for each user at each SNR, and writes the same as CSV. */
static void report_users(const study *self, FILE *csv)
{
    static const char *const FORMATS[] = {"%.2f", "%.2f", "%.2f", "%.2f", "%.2e"};
    enum { COLUMNS = sizeof FORMATS / sizeof *FORMATS, CELL_BYTES = 32 };
    printf("\nEach user over all channels, and its worst gap on any one; also in link-users.csv\n\n"
           "SNR (dB)  user  predicted (dB)   measured (dB)  worst gap (dB)         EVM (%%)"
           "  bit error rate\n");
    fputs("snr_db,user,predicted_sinr_db,measured_sinr_db,worst_gap_db,evm_percent,ber\n", csv);
    const user_record *record = self->records;
    for (unsigned point = 0; point < self->table.points.count; point++) {
        for (unsigned user = 0; user < self->args->model.users; user++, record++) {
            const link_tally *tally = &record->tally;
            const double values[COLUMNS] = {
                sinr_db_at(record->predicted_total / (double)tally->slots),
                link_tally_sinr_db(tally), record->worst_gap_db, 100 * link_tally_evm(tally),
                link_tally_error_rate(tally)};
            printf("%8g  %4u", self->table.points.values[point], user);
            fprintf(csv, "%.9g,%u", self->table.points.values[point], user);
            for (unsigned column = 0; column < COLUMNS; column++) {
                char cell[CELL_BYTES] = "";
                if (isfinite(values[column]))
                    snprintf(cell, sizeof cell, FORMATS[column], values[column]);
                printf("  %14s", *cell ? cell : "-");
                fprintf(csv, ",%s", cell);
            }
            putchar('\n');
            fputc('\n', csv);
        }
    }
}

static int produce(study *self)
{
    const monte_carlo job = SWEEP_JOB(self->args, self);
    output_file csv = {0};
    self->records = create_records(self);
    bool ok = self->records && output_file_open(&csv, self->args->out, "link-users.csv") &&
              results_produce(&self->table, &job, self->args->out) == EXIT_SUCCESS;
    if (ok) {
        report_users(self, csv.stream);
        ok = output_file_finish(&csv) && output_file_publish(&csv);
    }
    output_file_discard(&csv);
    free(self->records);
    return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}

static int run(const command_line *line, sim_arguments *args)
{
    hbf_channel_model *model = &args->model;
    PRESET(line, "subbands", model->subbands, 64);
    PRESET(line, "prefix", args->prefix, model->max_delay);
    PRESET(line, "snr-db", args->snr_db, "0:10:30");
    PRESET(line, "trials", args->trials, 50);
    if (model->max_delay >= model->subbands)
        return usage_error(line, "--max-delay must be less than --subbands, the FFT's size");
    if (args->prefix > model->subbands)
        return usage_error(line, "--prefix must be no more than --subbands, the FFT's size");

    study self = {.args = args,
                  .table = {.name = "link",
                            .title = "Measured and predicted SINR on an OFDM link",
                            .x = SNR_AXIS,
                            .y = {.column = "sinr_db", .title = "Effective SINR (dB)"}}};
    if (!read_numbers(line, "snr-db", args->snr_db, (number_rule){SNR_DB_LIMITS},
                      &self.table.points) ||
        !sweep_read_contender(line, args, false, &self.entrant))
        return EXIT_USAGE;
    char detail[LABEL_BYTES];
    snprintf(detail, sizeof detail, "%s, max delay %u, prefix %u",
             MODULATION_NAMES[args->modulation], model->max_delay, args->prefix);
    sweep_describe(self.table.caption, args, &self.entrant, detail);
    results_add(&self.table, COLOUR_BLACK, "predicted")->dash = DASH_DOTTED;
    results_add(&self.table, COLOUR_RED, "measured");
    return produce(&self);
}

const experiment LINK_EXPERIMENT = {
    .name = "link",
    .flags = (const char *const[]){"method", "connection", "analog", "phase-states", "threads",
                                   "modulation", "symbols", "prefix", NULL},
    .run = run,
};
