/* hbf sim states: the sum rate against the states of a phase shifter. */
#include "sim/contest.h"

#include <string.h>

static int run(const command_line *line, sim_arguments *args)
{
    PRESET(line, "connection", args->connections, "full,dynamic,fixed");
    contest study = {.args = args,
                     .over_states = true,
                     .table = {.name = "states",
                               .title = "Sum rate against the resolution of the phase shifters",
                               .x = {"phase_states", "Phase states", AXIS_STEPS}}};
    number_list *states = &study.table.points;
    if (!read_numbers(line, "states", args->states,
                      (number_rule){.most = HBF_MAX_PHASE_STATES, .whole = true}, states) ||
        !contest_fix_snr(&study, line) || !contest_enter_flags(&study, line))
        return EXIT_USAGE;
    if (states->values[0] == 0) {
        memmove(states->values, states->values + 1, (states->count - 1) * sizeof(double));
        states->values[states->count - 1] = INFINITY;
    }
    if (states->values[0] == 1)
        return usage_error(line, "--states takes 2 or more, or 0 for continuous phases");
    return contest_run(&study);
}

const experiment STATES_EXPERIMENT = {
    .name = "states",
    .flags = (const char *const[]){"method", "connection", "analog", "states", "threads", NULL},
    .run = run,
};
