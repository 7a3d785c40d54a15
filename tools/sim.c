/* hbf sim: the flags of every experiment, and the choice of one. */
#include "commands.h"
#include "common/shared_options.h"
#include "common/waiting.h"
#include "radio/qam_modem.h"
#include "sim/experiment.h"

#include <hbf/analog.h>
#include <string.h>

typedef sim_arguments arguments;

/* The first is the default. */
static const experiment *const EXPERIMENTS[] = {
    &SNR_EXPERIMENT,
    &FIGURE1_EXPERIMENT,
    &FIGURE2_EXPERIMENT,
    &TABLE1_EXPERIMENT,
    &PAPER_EXPERIMENT,
    &STATES_EXPERIMENT,
    &ERRORS_EXPERIMENT,
    &RESTEERING_EXPERIMENT,
    &LINK_EXPERIMENT,
    &FORMATS_EXPERIMENT,
    NULL,
};

static const option OPTIONS[] = {
    {ANTENNAS_OPTION(model.antennas)},
    {OPTION("chains", OPTION_UNSIGNED, chains, "M", "RF chains (default one for each user)"),
     .least = 1, .most = HBF_MAX_CHAINS},
    {USERS_OPTION(model.users)},
    {OPTION("paths", OPTION_UNSIGNED, model.paths, "L", "paths to each user"), .least = 1,
     .most = 1024, .fallback = "4"},
    {OPTION("subbands", OPTION_UNSIGNED, model.subbands, "S", "subbands, which share the beams"),
     .least = 1, .most = HBF_MAX_SUBBANDS, .fallback = "1"},
    {DELAY_OPTION(model.max_delay)},
    {OPTION("method", OPTION_TEXT, methods, "LIST", "the methods to compare"),
     .fallback = "digital,refined,subspace"},
    {OPTION("connection", OPTION_TEXT, connections, "LIST", "of full, fixed and dynamic"),
     .fallback = "full"},
    {OPTION("analog", OPTION_TEXT, analogs, "LIST", "what to steer on, of instant and covariance"),
     .fallback = "instant"},
    {OPTION("phase-states", OPTION_UNSIGNED, phase_states, "N",
            "states of a phase shifter; 0 for continuous"),
     .most = HBF_MAX_PHASE_STATES, .fallback = "64"},
    {OPTION("states", OPTION_TEXT, states, "LIST", "the phase states that `states` sweeps"),
     .fallback = "2,4,8,16,32,64,0"},
    {OPTION("rounds", OPTION_UNSIGNED, rounds, "R", "the effort of each method's search"),
     .most = HBF_MAX_ROUNDS},
    {OPTION("snr-db", OPTION_TEXT, snr_db, "LIST", "transmit power over noise, in dB"),
     .fallback = "-10:5:30"},
    {OPTION("trials", OPTION_UNSIGNED, trials, "N", "channels to average over"), .least = 2,
     .most = 1e8, .fallback = "1000"},
    {SEED_OPTION(model.seed)},
    {OPTION("threads", OPTION_UNSIGNED, threads, "N", "threads; 0 for one on each core"),
     .most = 1024, .fallback = "0"},
    {OPTION("out", OPTION_TEXT, out, "DIR", "the folder for the files"), .fallback = "results"},
    {OPTION("error", OPTION_TEXT, errors, "LIST", "errors: of white, ageing and interferer"),
     .fallback = "white,ageing,interferer"},
    {OPTION("error-db", OPTION_TEXT, error_db, "LIST", "errors: its share of the channel's power"),
     .fallback = "-30:5:-5"},
    {OPTION("draws", OPTION_TEXT, draws, "LIST", "errors: SAA's draws, a curve for each"),
     .fallback = "1,32"},
    {OPTION("cost", OPTION_FLAG, cost, NULL, "errors: also time SAA against the cheap form")},
    {OPTION("periods", OPTION_TEXT, periods, "LIST", "resteering: analog.period_blocks"),
     .fallback = "1,5,20,50,200,500,2000"},
    {OPTION("forgetting", OPTION_TEXT, forgettings, "LIST", "resteering: analog.forgetting"),
     .fallback = "0.8,0.98,0.995"},
    {OPTION("lead-blocks", OPTION_UNSIGNED, lead_blocks, "N", "resteering: analog.lead_blocks"),
     .most = 1e6, .fallback = "0"},
    {OPTION("speeds", OPTION_TEXT, speeds, "LIST", "resteering: the users' speeds, in km/h"),
     .fallback = "3,30,120"},
    {OPTION("carrier-ghz", OPTION_REAL, carrier_ghz, "X", "resteering: the carrier frequency"),
     .least = 0.001, .most = 1000, .fallback = "3.5"},
    {OPTION("block-ms", OPTION_REAL, block_ms, "X", "resteering: the time between blocks"),
     .least = 0.001, .most = 10000, .fallback = "0.5"},
    {OPTION("distance-m", OPTION_REAL, distance_m, "X", "resteering: from array to scatterers"),
     .least = 0.1, .most = 1e6, .fallback = "50"},
    {OPTION("modulation", OPTION_CHOICE, modulation, "NAME", "link: the symbols"),
     .choices = MODULATION_NAMES, .fallback = "qam16"},
    {OPTION("symbols", OPTION_UNSIGNED, symbols, "N", "link: OFDM symbols sent on each channel"),
     .least = 8, .most = 100000, .fallback = "256"},
    {OPTION("prefix", OPTION_UNSIGNED, prefix, "N",
            "link: the cyclic prefix; --max-delay if not given"),
     .most = HBF_MAX_SUBBANDS},
    {OPTION("full-scale", OPTION_REAL, full_scale, "X", "formats: output.full_scale"), .most = 1e9,
     .fallback = "0"},
    {0},
};

static bool is_among(const char *name, const char *const *names)
{
    while (*names && strcmp(*names, name) != 0)
        names++;
    return *names != NULL;
}

static int run(const command_line *line)
{
    const experiment *const *chosen = EXPERIMENTS;
    while (line->operands[0] && *chosen && strcmp((*chosen)->name, line->operands[0]) != 0)
        chosen++;
    if (!*chosen)
        return usage_error(line, "unknown experiment '%s'", line->operands[0]);
    for (const option *row = OPTIONS; row->name; row++)
        if (option_given(line, row->name) && !is_among(row->name, (*chosen)->flags) &&
            !is_among(row->name, (const char *const[]){COMMON_FLAGS, NULL}))
            return usage_error(line, "--%s does not apply to %s", row->name, (*chosen)->name);

    arguments args = *(const arguments *)line->values;
    if (args.phase_states == 1)
        return usage_error(line, "--phase-states takes 2 or more, or 0 for continuous phases");
    args.model.struct_size = sizeof args.model;
    PRESET(line, "chains", args.chains, args.model.users);
    PRESET(line, "rounds", args.rounds, HBF_DEFAULT_ROUNDS);
    catch_interrupts();
    return (*chosen)->run(line, &args);
}

const command SIM_COMMAND = {
    .name = "sim",
    .summary = "compare methods on simulated channels, and reproduce the paper",
    .operand = "EXPERIMENT",
    .description = "Averages over seeded channels, prints a table, and writes DIR/EXPERIMENT.csv\n"
                   "and a plot, DIR/EXPERIMENT.svg.\n"
                   "\nExperiments:\n"
                   "  snr         sum rate against SNR (the default)\n"
                   "  figure1     the paper's Figure 1: 32 antennas, 4 chains, 4 paths\n"
                   "  figure2     its Figure 2: 128 antennas, 8 chains, 2 paths\n"
                   "  table1      its table of computing times, in both set-ups\n"
                   "  paper       all three\n"
                   "  states      sum rate against the states of a phase shifter\n"
                   "  errors      sum rate against CSI error: ignored, the cheap form and SAA\n"
                   "  resteering  sum rate against the re-steering period, for each user speed\n"
                   "  link        measured against predicted SINR, with QAM and OFDM\n"
                   "  formats     the rate lost to int16 and block floating point weights\n"
                   "\nMethods: refined, subspace, digital, omp, omp-angles, fc, phased-zf, hui.\n"
                   "A LIST has commas, and one of numbers may hold ranges, FIRST:STEP:LAST.\n"
                   "The defaults are those of snr; the manual gives each experiment's own.\n",
    .examples = "  hbf sim paper --out results\n"
                "  hbf sim figure2 --antennas 64 --snr-db 0:2:20 --trials 100\n"
                "  hbf sim --antennas 64 --users 8 --method refined,hui --connection full,fixed\n",
    .options = OPTIONS,
    .arguments_size = sizeof(arguments),
    .run = run,
};
