/* Rows of the option table that several subcommands have. Each takes the field that it fills. */
#ifndef TOOLS_SHARED_OPTIONS_H
#define TOOLS_SHARED_OPTIONS_H

#include "common/options.h"

extern const char *const METHOD_NAMES[];     /* by hbf_method */
extern const char *const CONNECTION_NAMES[]; /* by hbf_connection */

enum { ANALOG_INSTANT, ANALOG_COVARIANCE };
extern const char *const ANALOG_NAMES[];

#define METHOD_OPTION(field) \
    OPTION("method", OPTION_CHOICE, field, "NAME", "the algorithm"), .choices = METHOD_NAMES, \
                                                                     .fallback = "refined"

#define CONNECTION_OPTION(field) \
    OPTION("connection", OPTION_CHOICE, field, "NAME", "the wiring"), .choices = CONNECTION_NAMES, \
                                                                      .fallback = "full"

#define CHAINS_OPTION(field) \
    OPTION("chains", OPTION_UNSIGNED, field, "M", "RF chains"), .least = 1, .most = HBF_MAX_CHAINS

#define AXES_OPTION(field) \
    OPTION("axes", OPTION_TEXT, field, "LIST", "the file's axes in order, as in antenna,user,block")

#define VARIABLE_OPTION(field) \
    OPTION("variable", OPTION_TEXT, field, "NAME", "the array, in a file that holds several")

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
