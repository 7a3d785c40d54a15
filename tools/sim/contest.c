#include "sim/contest.h"

#include "common/shared_options.h"
#include "common/waiting.h"

static const curve_colour METHOD_COLOURS[] = {
    [METHOD_REFINED] = COLOUR_RED,       [METHOD_SUBSPACE] = COLOUR_BLUE,
    [METHOD_DIGITAL] = COLOUR_BLACK,     [METHOD_OMP] = COLOUR_ORANGE,
    [METHOD_OMP_ANGLES] = COLOUR_YELLOW, [METHOD_FC] = COLOUR_PURPLE,
    [METHOD_PHASED_ZF] = COLOUR_SKY,     [METHOD_HUI] = COLOUR_GREEN};

const char *contender_objection(const contender *self)
{
    if (self->analog == ANALOG_COVARIANCE && !method_has_stages(self->plan.method))
        return "it cannot steer on a covariance";
    return precoder_objection(&self->plan);
}

bool contender_solve(const contender *self, precoder *solver, const trial_channel *channel,
                     double noise)
{
    const hbf_block csi = trial_channel_csi(channel, noise);
    precoder_forget(solver);
    if (self->analog == ANALOG_COVARIANCE) {
        const hbf_block covariance = trial_channel_covariance(channel, noise);
        return succeeded(precoder_steer(solver, &covariance), "steer on a covariance") &&
               succeeded(precoder_serve(solver, &csi), "solve the digital stage");
    }
    const unsigned paths = channel->model.users * channel->model.paths;
    return succeeded(precoder_set_angles(solver, channel->angles, paths), "set the angles") &&
           succeeded(precoder_execute(solver, &csi), "solve a channel");
}

/* Panels come in the order in which their connections are first met. */
static unsigned find_panel(results *table, unsigned connection)
{
    unsigned panel = 0;
    while (table->panels[panel] && table->panels[panel] != CONNECTION_NAMES[connection])
        panel++;
    table->panels[panel] = CONNECTION_NAMES[connection];
    return panel;
}

void contest_enter(contest *self, const contender *entrant, const char *name)
{
    const bool slow = entrant->analog == ANALOG_COVARIANCE;
    self->contenders[self->table.curve_count] = *entrant;
    curve *added = results_add(&self->table, METHOD_COLOURS[entrant->plan.method], "%s%s", name,
                               slow ? "-Cov" : "");
    added->dash = slow ? DASH_DASHED : DASH_SOLID;
    added->in_every_panel = entrant->plan.method == METHOD_DIGITAL;
    if (!added->in_every_panel)
        added->panel = find_panel(&self->table, entrant->plan.connection);
}

/* Returns NULL if any pairing was entered, or else why not. */
static const char *enter_method(contest *self, unsigned method, const name_list *connections,
                                const name_list *analogs)
{
    contender entrant = {.plan = plan_from_flags(self->args)};
    entrant.plan.method = method;
    const unsigned before = self->table.curve_count;
    const char *objection = NULL;
    for (unsigned pair = 0; pair < connections->count * analogs->count; pair++) {
        /* The bound has no phase shifters to wire or steer. */
        if (method != METHOD_DIGITAL) {
            entrant.plan.connection = connections->values[pair / analogs->count];
            entrant.analog = analogs->values[pair % analogs->count];
        } else if (pair > 0) {
            break;
        }
        const char *reason = contender_objection(&entrant);
        if (!reason)
            contest_enter(self, &entrant, PRECODER_NAMES[method]);
        objection = objection ? objection : reason;
    }
    return self->table.curve_count > before ? NULL : objection;
}

bool contest_enter_flags(contest *self, const command_line *line)
{
    name_list methods, connections, analogs;
    if (!read_names(line, "method", self->args->methods, PRECODER_NAMES, &methods) ||
        !read_names(line, "connection", self->args->connections, CONNECTION_NAMES, &connections) ||
        !read_names(line, "analog", self->args->analogs, ANALOG_NAMES, &analogs))
        return false;
    for (unsigned index = 0; index < methods.count; index++) {
        const unsigned method = methods.values[index];
        const char *objection = enter_method(self, method, &connections, &analogs);
        if (objection) {
            usage_error(line, "cannot run %s: %s", PRECODER_NAMES[method], objection);
            return false;
        }
    }
    return true;
}

bool contest_sweep_snr(contest *self, const command_line *line)
{
    self->table.x = SNR_AXIS;
    return read_numbers(line, "snr-db", self->args->snr_db, (number_rule){SNR_DB_LIMITS},
                        &self->table.points);
}

bool contest_fix_snr(contest *self, const command_line *line)
{
    const char *text = option_given(line, "snr-db") ? self->args->snr_db : USUAL_SNR_DB;
    number_list one;
    if (!read_numbers(line, "snr-db", text, (number_rule){SNR_DB_LIMITS, .single = true}, &one))
        return false;
    self->snr_db = one.values[0];
    return true;
}

typedef struct worker {
    const contest *study;
    trial_channel channel;
    /* [curve][point]. Over SNR one serves all of a curve's points. */
    precoder *solvers[MAX_CURVES][MAX_NUMBERS];
} worker;

static bool set_up(void *memory, const void *study)
{
    worker *self = memory;
    self->study = study;
    const results *table = &self->study->table;
    const bool over_states = self->study->over_states;
    for (unsigned index = 0; index < table->curve_count; index++) {
        precoder_plan plan = self->study->contenders[index].plan;
        for (unsigned point = 0; point < (over_states ? table->points.count : 1); point++) {
            const double states = table->points.values[point];
            if (over_states)
                plan.phase_states = isinf(states) ? 0 : (unsigned)states;
            self->solvers[index][point] = precoder_create(&plan);
            if (!self->solvers[index][point])
                return false;
        }
    }
    return trial_channel_open(&self->channel, &self->study->args->model);
}

static void tear_down(void *memory)
{
    worker *self = memory;
    for (unsigned index = 0; index < MAX_CURVES; index++)
        for (unsigned point = 0; point < MAX_NUMBERS && self->solvers[index][point]; point++)
            precoder_destroy(self->solvers[index][point]);
    trial_channel_close(&self->channel);
}

static bool run_trial(void *memory, unsigned trial, double *samples)
{
    worker *self = memory;
    const contest *study = self->study;
    const number_list *points = &study->table.points;
    trial_channel_draw(&self->channel, trial);
    for (unsigned index = 0; index < study->table.curve_count; index++) {
        for (unsigned point = 0; point < points->count && !interrupted(); point++) {
            const double noise =
                noise_at(study->over_states ? study->snr_db : points->values[point]);
            precoder *solver = self->solvers[index][study->over_states ? point : 0];
            if (!contender_solve(&study->contenders[index], solver, &self->channel, noise) ||
                !trial_channel_score(&self->channel, solver, noise, samples++))
                return false;
        }
    }
    return true;
}

void contest_describe(contest *self)
{
    const sim_arguments *args = self->args;
    char detail[LABEL_BYTES] = "continuous phases";
    if (self->over_states)
        snprintf(detail, sizeof detail, "SNR %g dB", self->snr_db);
    else if (args->phase_states > 0)
        snprintf(detail, sizeof detail, "phase states %u", args->phase_states);
    describe_set_up(self->table.caption, args, detail);
    self->table.y = SUM_RATE_AXIS;
    self->table.panel_column = "connection";
    if (self->contenders[0].plan.method == METHOD_DIGITAL && self->table.curve_count > 1 &&
        !self->over_states)
        self->table.share_title = "Share of the fully digital rate (%)";
}

int contest_run(contest *self)
{
    const sim_arguments *args = self->args;
    contest_describe(self);
    const monte_carlo job = {.trials = args->trials,
                             .threads = args->threads,
                             .study = self,
                             .worker_size = sizeof(worker),
                             .set_up = set_up,
                             .run_trial = run_trial,
                             .tear_down = tear_down};
    return results_produce(&self->table, &job, args->out);
}
