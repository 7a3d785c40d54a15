/* hbf sim snr: the sum rate of any methods against SNR. */
#include "sim/contest.h"

static int run(const command_line *line, sim_arguments *args)
{
    contest study = {.args = args, .table = {.name = "snr", .title = "Sum rate against SNR"}};
    if (!contest_sweep_snr(&study, line) || !contest_enter_flags(&study, line))
        return EXIT_USAGE;
    return contest_run(&study);
}

const experiment SNR_EXPERIMENT = {
    .name = "snr",
    .flags =
        (const char *const[]){"method", "connection", "analog", "phase-states", "threads", NULL},
    .run = run,
};
