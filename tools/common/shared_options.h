/* Rows of the option table that several subcommands have. Each takes the field that it fills. */
#ifndef TOOLS_SHARED_OPTIONS_H
#define TOOLS_SHARED_OPTIONS_H

#include "common/options.h"
#include "common/waiting.h"

#include <names.h>

enum { ANALOG_INSTANT, ANALOG_COVARIANCE };
extern const char *const ANALOG_NAMES[];

/* As the daemon's precoder.noise. */
#define LEAST_NOISE 1e-60
#define MOST_NOISE 1e60

/* What is at odds among the rows below, as a static string; or NULL. */
const char *shared_conflict(const command_line *line);

/* The noise that --snr-db means for entries of a mean power. False, after an error has been
 * printed, unless it lies between `least` and `most`. */
bool noise_at_snr(double snr_db, double power, double least, double most, double *noise);

/* A line of a command's summary. `power` is the mean of |c|^2, or 0 if it was not measured. */
void print_noise(double noise, double power);

#define METHOD_OPTION(field) \
    OPTION("method", OPTION_CHOICE, field, "NAME", "the algorithm"), .choices = METHOD_NAMES, \
                                                                     .fallback = "refined"

#define CONNECTION_OPTION(field) \
    OPTION("connection", OPTION_CHOICE, field, "NAME", "the wiring"), .choices = CONNECTION_NAMES, \
                                                                      .fallback = "full"

#define CHAINS_OPTION(field) \
    OPTION("chains", OPTION_UNSIGNED, field, "M", "RF chains"), .least = 1, .most = HBF_MAX_CHAINS

#define PHASE_STATES_RULE "--phase-states takes 2 or more, or 0 for continuous phases"
#define PHASE_STATES_OPTION(field) \
    OPTION("phase-states", OPTION_UNSIGNED, field, "N", \
           "states of a phase shifter; 0 for continuous"), \
        .most = HBF_MAX_PHASE_STATES, .fallback = "64"

#define NOISE_OPTION(field) \
    OPTION("noise", OPTION_REAL, field, "X", \
           "noise power over transmit power, in units of |c|^2"), \
        .least = LEAST_NOISE, .most = MOST_NOISE

#define SNR_OPTION(field) \
    OPTION("snr-db", OPTION_REAL, field, "X", "in place of --noise: the mean of |c|^2 over it"), \
        .least = -100, .most = 200

/* When a listener ends. */
#define COUNT_OPTION(field) \
    OPTION("count", OPTION_UINT64, field, "N", "end after N messages"), .least = 1

#define SECONDS_OPTION(field) \
    OPTION("seconds", OPTION_REAL, field, "SECONDS", "end after this time"), .least = 0.001, \
                                                                             .most = MAX_SECONDS

/* A file's rows fill the fields of a channel_hints, from files/channel_file.h. */
#define AXES_OPTION(field) \
    OPTION("axes", OPTION_TEXT, field, "LIST", "the file's axes in order, as in antenna,user,block")

#define VARIABLE_OPTION(field) \
    OPTION("variable", OPTION_TEXT, field, "NAME", "the array, in a file that holds several")

#define SHAPE_OPTION(field) \
    OPTION("shape", OPTION_TEXT, field, "LIST", "a raw file's sizes; the first may be -1 for any")

#define POSITIONS_OPTION(field) \
    OPTION("users", OPTION_UNSIGNED, field, "K", "group one user's positions into blocks of K"), \
        .least = 1, .most = HBF_MAX_USERS

#define GROUPING_OPTION(field) \
    OPTION("grouping", OPTION_CHOICE, field, "NAME", "what --users puts side by side"), \
        .choices = GROUPING_NAMES, .fallback = "runs"

/* The simulator's rows fill the fields of an hbf_channel_model. */
#define ANTENNAS_OPTION(field) \
    OPTION("antennas", OPTION_UNSIGNED, field, "N", "simulated antennas"), \
        .least = 1, .most = HBF_MAX_ANTENNAS, .fallback = "32"

#define USERS_OPTION(field) \
    OPTION("users", OPTION_UNSIGNED, field, "K", "simulated users"), \
        .least = 1, .most = HBF_MAX_USERS, .fallback = "4"

#define SUBBANDS_OPTION(field) \
    OPTION("subbands", OPTION_UNSIGNED, field, "S", "simulated subbands"), \
        .least = 1, .most = HBF_MAX_SUBBANDS, .fallback = "16"

#define PATHS_OPTION(field) \
    OPTION("paths", OPTION_UNSIGNED, field, "L", "paths to each user"), .least = 1, .most = 1024, \
                                                                        .fallback = "2"

#define DELAY_OPTION(field) \
    OPTION("max-delay", OPTION_UNSIGNED, field, "D", "the longest path delay, in samples"), \
        .most = HBF_MAX_SUBBANDS, .fallback = "4"

#define DOPPLER_OPTION(field) \
    OPTION("doppler", OPTION_REAL, field, "X", "the largest Doppler shift, in cycles a block"), \
        .most = 1, .fallback = "0.01"

#define DRIFT_OPTION(field) \
    OPTION("drift", OPTION_REAL, field, "X", "the fastest turn of a path, in radians a block"), \
        .most = 1, .fallback = "0.0002"

#define SEED_OPTION(field) \
    OPTION("seed", OPTION_UINT64, field, "N", "the simulator's seed"), .fallback = "1"

#endif
