/* hbf sim figure1, figure2 and paper. */
#include "sim/figures.h"

#include "common/shared_options.h"

#include <stdlib.h>

static const struct {
    const char *name, *title;
    unsigned antennas, paths, trials;
    bool chain_for_each_path; /* and not for each user */
} FIGURES[FIGURE_COUNT] = {
    {"figure1", "Sum rate against SNR, after Figure 1 of Oh and Choi", 32, 4, 1000, false},
    {"figure2", "Sum rate against SNR, after Figure 2 of Oh and Choi", 128, 2, 500, true},
};

/* A baseline is left out, with a warning, if the sizes do not suit it. */
static void enter_baseline(contest *study, unsigned method, unsigned connection, unsigned chains,
                           const char *name)
{
    contender entrant = {.plan = plan_from_flags(study->args)};
    entrant.plan.method = method;
    entrant.plan.connection = connection;
    entrant.plan.chains = chains;
    char label[LABEL_BYTES];
    if (chains == study->args->chains)
        snprintf(label, sizeof label, "%s", name);
    else
        snprintf(label, sizeof label, "%s (%u chains)", name, chains);

    const char *objection = contender_objection(&entrant);
    if (objection)
        print_warning("%s leaves out %s, %s connection: %s", study->table.name, label,
                      CONNECTION_NAMES[connection], objection);
    else
        contest_enter(study, &entrant, label);
}

static void enter_in_every_form(contest *study, unsigned method, const char *name)
{
    static const unsigned CONNECTIONS[] = {HBF_CONNECTION_FULL, HBF_CONNECTION_DYNAMIC,
                                           HBF_CONNECTION_FIXED};
    contender entrant = {.plan = plan_from_flags(study->args)};
    entrant.plan.method = method;
    for (entrant.analog = 0; ANALOG_NAMES[entrant.analog]; entrant.analog++) {
        for (size_t index = 0; index < sizeof CONNECTIONS / sizeof *CONNECTIONS; index++) {
            entrant.plan.connection = CONNECTIONS[index];
            contest_enter(study, &entrant, name);
        }
    }
}

bool enter_figure(contest *study, unsigned figure, const command_line *line, sim_arguments *args)
{
    hbf_channel_model *model = &args->model;
    PRESET(line, "antennas", model->antennas, FIGURES[figure].antennas);
    PRESET(line, "paths", model->paths, FIGURES[figure].paths);
    PRESET(line, "trials", args->trials, FIGURES[figure].trials);
    PRESET(line, "phase-states", args->phase_states, 0);
    if (FIGURES[figure].chain_for_each_path)
        PRESET(line, "chains", args->chains,
               (unsigned)fmin(model->users * model->paths, fmin(model->antennas, HBF_MAX_CHAINS)));
    *study = (contest){.args = args,
                       .table = {.name = FIGURES[figure].name, .title = FIGURES[figure].title}};

    const precoder_plan plan = plan_from_flags(args);
    if (precoder_objection(&plan)) {
        usage_error(line, "cannot run %s: %s", study->table.name, precoder_objection(&plan));
        return false;
    }
    const unsigned full = HBF_CONNECTION_FULL, chains = args->chains, users = model->users;
    enter_baseline(study, METHOD_DIGITAL, full, chains, "WMMSE (fully digital)");
    enter_in_every_form(study, METHOD_REFINED, "refined");
    enter_in_every_form(study, METHOD_SUBSPACE, "Proposed");
    enter_baseline(study, METHOD_HUI, full, chains, "Hui et al.");
    enter_baseline(study, METHOD_HUI, HBF_CONNECTION_FIXED, chains, "Hui et al.");
    enter_baseline(study, METHOD_FC, full, users + 1, "FC");
    enter_baseline(study, METHOD_PHASED_ZF, full, users, "Phased ZF");
    enter_baseline(study, METHOD_OMP_ANGLES, full, chains, "OMP (true angles)");
    enter_baseline(study, METHOD_OMP, full, chains, "OMP (grid)");
    return true;
}

static int run_figure(unsigned figure, const command_line *line, sim_arguments args)
{
    contest study;
    return enter_figure(&study, figure, line, &args) && contest_sweep_snr(&study, line)
               ? contest_run(&study)
               : EXIT_USAGE;
}

static int run_figure1(const command_line *line, sim_arguments *args)
{
    return run_figure(0, line, *args);
}

static int run_figure2(const command_line *line, sim_arguments *args)
{
    return run_figure(1, line, *args);
}

static int run_paper(const command_line *line, sim_arguments *args)
{
    for (unsigned figure = 0; figure < FIGURE_COUNT; figure++) {
        const int status = run_figure(figure, line, *args);
        if (status != EXIT_SUCCESS)
            return status;
        putchar('\n');
    }
    args->snr_db = USUAL_SNR_DB; /* the flag gave the figures' axis */
    return TABLE1_EXPERIMENT.run(line, args);
}

static const char *const FLAGS[] = {"phase-states", "threads", NULL};

const experiment FIGURE1_EXPERIMENT = {.name = "figure1", .flags = FLAGS, .run = run_figure1};
const experiment FIGURE2_EXPERIMENT = {.name = "figure2", .flags = FLAGS, .run = run_figure2};
const experiment PAPER_EXPERIMENT = {.name = "paper", .flags = FLAGS, .run = run_paper};
