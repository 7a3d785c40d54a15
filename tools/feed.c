/* hbf feed: an estimator that plays a file or the simulator to the daemon. */
#include "commands.h"
#include "common/endpoint.h"
#include "common/peer_keys.h"
#include "common/progress.h"
#include "common/shared_options.h"
#include "common/waiting.h"
#include "files/recording.h"
#include "radio/estimator.h"
#include "radio/replay.h"

#include <inttypes.h>
#include <stdlib.h>

enum { KIND_CSI, KIND_ECSI };
static const char *const KIND_NAMES[] = {"csi", "ecsi", NULL};

/* What a message's float32 holds. */
#define LEAST_STATED_NOISE 1e-37
#define MOST_STATED_NOISE 1e38

typedef struct arguments {
    estimator_plan plan;
    unsigned kind;
    uint64_t blocks;
    double speed, snr_db;
    bool loop, balance;
    channel_hints hints;
    hbf_channel_model model;
    key_paths keys;
} arguments;

static const option OPTIONS[] = {
    {OPTION("kind", OPTION_CHOICE, kind, "NAME", "what a block is sent as"), .choices = KIND_NAMES,
     .fallback = "csi"},
    {OPTION("rate", OPTION_REAL, plan.rate, "R", "blocks a second; 0 for no pause"), .most = 1e9,
     .fallback = "1000"},
    {OPTION("blocks", OPTION_UINT64, blocks, "N", "end after N blocks, repeating a shorter file"),
     .least = 1},
    {OPTION("loop", OPTION_FLAG, loop, NULL, "repeat the file until interrupted")},
    {OPTION("speed", OPTION_REAL, speed, "X", "of a recording, against its own; 0 for no pause"),
     .most = 1e9, .fallback = "1"},
    {OPTION("cov-every", OPTION_UNSIGNED, plan.covariance_period, "N",
            "blocks between covariances; 0 for none"),
     .most = 1e9, .fallback = "50"},
    {OPTION("noise", OPTION_REAL, plan.noise, "X", "noise to state, in place of the daemon's own"),
     .least = LEAST_STATED_NOISE, .most = MOST_STATED_NOISE},
    {SNR_OPTION(snr_db)},
    {OPTION("balance", OPTION_FLAG, balance, NULL,
            "weigh strong and weak users alike in covariances")},
    {OPTION("cell", OPTION_UNSIGNED, plan.cell, "N", "the daemon's cell"), .most = UINT16_MAX,
     .fallback = "0"},
    {OPTION("csi", OPTION_ENDPOINT, plan.csi_endpoint, "ENDPOINT", "where to publish; binds"),
     .fallback = DEFAULT_CSI_ENDPOINT},
    {OPTION("out", OPTION_ENDPOINT, plan.out_endpoint, "ENDPOINT",
            "the daemon's out socket, for ecsi"),
     .fallback = DEFAULT_OUT_ENDPOINT},
    {OPTION("timeout", OPTION_REAL, plan.timeout_s, "SECONDS", "how long to wait for the daemon"),
     .least = 0.001, .most = MAX_SECONDS, .fallback = "10"},
    {KEY_OPTION},
    {DAEMON_KEY_OPTION},
    {AXES_OPTION(hints.axes)},
    {VARIABLE_OPTION(hints.variable)},
    {SHAPE_OPTION(hints.shape)},
    {OPTION("users", OPTION_UNSIGNED, model.users, "K",
            "simulated users, or a file's positions in a block"),
     .least = 1, .most = HBF_MAX_USERS, .fallback = "4"},
    {GROUPING_OPTION(hints.grouping)},
    {ANTENNAS_OPTION(model.antennas)},
    {SUBBANDS_OPTION(model.subbands)},
    {PATHS_OPTION(model.paths)},
    {DELAY_OPTION(model.max_delay)},
    {DOPPLER_OPTION(model.doppler)},
    {DRIFT_OPTION(model.drift)},
    {SEED_OPTION(model.seed)},
    {0},
};

static const char *const FILE_ONLY[] = {"axes", "variable", "shape", "grouping", "balance", NULL};
static const char *const SIMULATOR_ONLY[] = {"antennas", "subbands", "paths", "max-delay",
                                             "doppler",  "drift",    "seed",  NULL};

static void print_summary(const estimator_counts *sent)
{
    printf("sent %" PRIu64 " blocks and %" PRIu64 " covariances", sent->blocks, sent->covariances);
    if (sent->blocks > 1)
        printf(" in %.2f s, %.1f blocks a second", sent->seconds,
               (double)(sent->blocks - 1) / sent->seconds);
    putchar('\n');
}

/* `blocks` is 0 for no end. */
static bool feed(estimator *feeder, uint64_t blocks)
{
    bool ok = true;
    progress bar = progress_start("blocks sent", blocks);
    for (uint64_t done = 0; ok && (blocks == 0 || done < blocks); done++) {
        ok = estimator_step(feeder);
        progress_update(&bar, done + ok);
    }
    progress_end(&bar);
    if (!(ok || interrupted()) || !estimator_flush(feeder))
        return false;
    const estimator_counts sent = estimator_sent(feeder);
    print_summary(&sent);
    return true;
}

/* `file` is NULL for the simulator, whose entries have a mean power of 1. */
static bool set_noise_from_snr(double snr_db, channel_file *file, double *noise)
{
    double power = 1;
    if ((file && !channel_file_mean_power(file, &power)) ||
        !noise_at_snr(snr_db, power, LEAST_STATED_NOISE, MOST_STATED_NOISE, noise))
        return false;
    print_noise(*noise, power);
    return true;
}

static bool play(const command_line *line, channel_file *file)
{
    const arguments *args = line->values;
    estimator_plan plan = args->plan;
    plan.effective = args->kind == KIND_ECSI;
    if (option_given(line, "snr-db") && !set_noise_from_snr(args->snr_db, file, &plan.noise))
        return false;
    fflush(stdout); /* the run may have no end */
    channel_source *source =
        file ? channel_source_play(file, plan.covariance_period, args->balance ? plan.noise : 0)
             : channel_source_simulate(&args->model);
    estimator *feeder = source ? estimator_open(&plan, source) : NULL;
    const bool ok =
        feeder && feed(feeder, args->loop || args->blocks ? args->blocks
                                                          : channel_source_shape(source).blocks);
    estimator_close(feeder);
    channel_source_close(source);
    return ok;
}

static bool play_file(const command_line *line)
{
    const arguments *args = line->values;
    channel_hints hints = args->hints;
    hints.users = option_given(line, "users") ? args->model.users : 0;
    channel_file *file = channel_file_open(line->operands[0], &hints);
    if (file)
        channel_file_print(file);
    const bool ok = file && play(line, file);
    channel_file_close(file);
    return ok;
}

static int replay(const command_line *line)
{
    static const char *const ALLOWED[] = {"speed",   "loop", "csi",        "out",
                                          "timeout", "key",  "daemon-key", NULL};
    const arguments *args = line->values;
    const char *misplaced = first_given_but(line, ALLOWED);
    if (misplaced)
        return usage_error(line, "--%s is not for a recording, which is sent as it is", misplaced);
    catch_interrupts();
    const replay_plan plan = {args->plan.csi_endpoint, args->plan.out_endpoint, args->speed,
                              args->plan.timeout_s, args->loop};
    return replay_run(&plan, line->operands[0]) ? EXIT_SUCCESS : EXIT_FAILURE;
}

static int run(const command_line *line)
{
    const arguments *args = line->values;
    const int status = peer_keys_load(line, &args->keys);
    if (status != EXIT_SUCCESS)
        return status;
    if (line->operands[0] && is_recording(line->operands[0]))
        return replay(line);
    if (option_given(line, "speed"))
        return usage_error(line, "--speed is for a recording from 'hbf record'; give --rate");
    const char *misplaced = first_given(line, line->operands[0] ? SIMULATOR_ONLY : FILE_ONLY);
    if (misplaced)
        return usage_error(line, "--%s is for %s", misplaced,
                           line->operands[0] ? "the simulator, not for a file" : "a file");
    if (args->loop && args->blocks)
        return usage_error(line, "give --loop or --blocks, not both");
    if (args->balance && args->plan.noise == 0 && !option_given(line, "snr-db"))
        return usage_error(
            line, "--balance needs --noise or --snr-db, to tell weak users from absent ones");
    if (shared_conflict(line))
        return usage_error(line, "%s", shared_conflict(line));

    catch_interrupts();
    const bool ok = line->operands[0] ? play_file(line) : play(line, NULL);
    return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}

const command FEED_COMMAND = {
    .name = "feed",
    .summary = "send a recorded or simulated channel to the daemon",
    .operand = "FILE",
    .description =
        "Plays FILE (.npy, .npz, MAT or raw), a complex array c[block, subband, user,\n"
        "antenna], once; or, with no file, the simulator until interrupted. As ecsi, each\n"
        "block is measured through the daemon's setting for that block, as a hybrid array\n"
        "would measure it.\n",
    .examples = "  hbf feed\n"
                "  hbf feed run.hbfrec --speed 2     # replays what 'hbf record' saved\n"
                "  hbf feed --kind ecsi --users 3 --blocks 5000\n"
                "  hbf feed walk.mat --axes antenna,block --users 8 --snr-db 10 --balance\n"
                "  hbf feed channel.npy --rate 2000 --loop --csi ipc:///run/hbf/north/csi\n",
    .options = OPTIONS,
    .arguments_size = sizeof(arguments),
    .run = run,
};
