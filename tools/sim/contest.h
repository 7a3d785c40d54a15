/* Methods against each other on the same channels, over SNR or phase states. */
#ifndef TOOLS_SIM_CONTEST_H
#define TOOLS_SIM_CONTEST_H

#include "common/shared_options.h"
#include "sim/trial_channel.h"

typedef struct contender {
    precoder_plan plan;
    unsigned analog; /* what it steers on; the digital stage always has the CSI */
} contender;

/* Why it cannot run, as a static string; NULL if it can. */
const char *contender_objection(const contender *self);

/* Both stages from scratch, on the present channel. Prints its own errors. */
bool contender_solve(const contender *self, precoder *solver, const trial_channel *channel,
                     double noise);

typedef struct contest {
    const sim_arguments *args;
    results table;
    contender contenders[MAX_CURVES]; /* one for each curve */
    bool over_states;                 /* the points are phase states at snr_db, and not SNRs */
    double snr_db;
} contest;

/* Adds a curve in its method's colour and its connection's panel. Its label is `name`, and says
 * so if it steers on the covariance. */
void contest_enter(contest *self, const contender *entrant, const char *name);

/* Enters each pairing of --method, --connection and --analog that exists. False after a usage
 * error, as when a method has none. */
bool contest_enter_flags(contest *self, const command_line *line);

/* These read --snr-db: as the points, or as the one SNR. False after a usage error. */
#define USUAL_SNR_DB "10"
bool contest_sweep_snr(contest *self, const command_line *line);
bool contest_fix_snr(contest *self, const command_line *line);

/* Fills in the rest of the table. */
void contest_describe(contest *self);

/* Returns the exit status. */
int contest_run(contest *self);

#endif
