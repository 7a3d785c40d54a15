/* What `hbf sim` can run. An experiment is a file here, and a row of the table in sim.c. */
#ifndef TOOLS_SIM_EXPERIMENT_H
#define TOOLS_SIM_EXPERIMENT_H

#include "common/options.h"
#include "radio/precoder.h"

#include <hbf/channel.h>

#define SNR_DB_LIMITS .least = -100, .most = 100 /* of a number_rule */

/* Text fields are lists, which common/lists.h reads. */
typedef struct sim_arguments {
    hbf_channel_model model; /* with the seed */
    unsigned chains, phase_states, rounds, trials, threads;
    const char *methods, *connections, *analogs, *snr_db, *states, *out;

    /* link */
    unsigned modulation, symbols, prefix;

    /* errors */
    const char *errors, *error_db, *draws;
    bool cost;

    /* formats */
    double full_scale;

    /* resteering */
    const char *periods, *forgettings, *speeds;
    unsigned lead_blocks;
    double carrier_ghz, block_ms, distance_m;
} sim_arguments;

typedef struct experiment {
    const char *name;
    const char *const *flags; /* those that apply, beside the ones below; ends with NULL */
    /* `args` is the experiment's own copy, to PRESET. Returns the exit status. */
    int (*run)(const command_line *line, sim_arguments *args);
} experiment;

/* These apply to every experiment. */
#define COMMON_FLAGS \
    "antennas", "users", "chains", "paths", "subbands", "max-delay", "rounds", "snr-db", "trials", \
        "seed", "out"

/* Gives a flag another default than the one in sim.c. */
#define PRESET(line, flag, field, value) ((field) = option_given(line, flag) ? (field) : (value))

extern const experiment SNR_EXPERIMENT;
extern const experiment FIGURE1_EXPERIMENT;
extern const experiment FIGURE2_EXPERIMENT;
extern const experiment TABLE1_EXPERIMENT;
extern const experiment PAPER_EXPERIMENT;
extern const experiment STATES_EXPERIMENT;
extern const experiment ERRORS_EXPERIMENT;
extern const experiment RESTEERING_EXPERIMENT;
extern const experiment LINK_EXPERIMENT;
extern const experiment FORMATS_EXPERIMENT;

/* The sizes, phase states and rounds of the flags; `refined` with a full connection. */
static inline precoder_plan plan_from_flags(const sim_arguments *args)
{
    return (precoder_plan){.antennas = args->model.antennas,
                           .chains = args->chains,
                           .phase_states = args->phase_states,
                           .users = args->model.users,
                           .subbands = args->model.subbands,
                           .rounds = args->rounds};
}

#endif
