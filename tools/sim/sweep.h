/* What the sweeps share. A sweep studies one method, where a contest compares many. */
#ifndef TOOLS_SIM_SWEEP_H
#define TOOLS_SIM_SWEEP_H

#include "sim/contest.h"

/* Reads one name each from --method, which is `refined` unless given, --connection and --analog.
 * With `staged` it refuses the baselines. False after a usage error. */
bool sweep_read_contender(const command_line *line, const sim_arguments *args, bool staged,
                          contender *entrant);

/* Fills a caption with the method and its wiring, `detail`, and what describe_set_up says. */
void sweep_describe(char caption[CAPTION_BYTES], const sim_arguments *args,
                    const contender *entrant, const char *detail);

/* The job of a file that defines `worker`, set_up, run_trial and tear_down. */
#define SWEEP_JOB(args, study_) \
    ((monte_carlo){.trials = (args)->trials, \
                   .threads = (args)->threads, \
                   .study = (study_), \
                   .worker_size = sizeof(worker), \
                   .set_up = set_up, \
                   .run_trial = run_trial, \
                   .tear_down = tear_down})

#endif
