/* hbf demo: an estimator, a real hbfd and a front end with a QAM link, a block at a time. */
#include "commands.h"
#include "common/private_daemon.h"
#include "common/shared_options.h"
#include "common/stats_client.h"
#include "common/waiting.h"
#include "demo/display.h"
#include "demo/web.h"
#include "radio/estimator.h"
#include "radio/front_end.h"

#include <hbf/payload.h>
#include <hbf/rate.h>
#include <inttypes.h>
#include <signal.h>
#include <stdlib.h>

enum {
    SYMBOLS = 32,
    LEAD_BLOCKS = 4,
    COVARIANCE_PERIOD = 50,
    BOUND_PERIOD = 37, /* shares no factor with that, so the samples see settings of every age */
};

static const double TIMEOUT_S = 15;

typedef struct arguments {
    double seconds, rate, noise;
    uint64_t blocks;
    bool web;
    unsigned chains, method, connection, modulation;
    hbf_channel_model model;
} arguments;

static const option OPTIONS[] = {
    {OPTION("web", OPTION_FLAG, web, NULL, "show the live page too, and run until Ctrl-C")},
    {OPTION("seconds", OPTION_REAL, seconds, "SECONDS", "how long to run"), .least = 0.001,
     .most = MAX_SECONDS, .fallback = "6"},
    {OPTION("blocks", OPTION_UINT64, blocks, "N", "run for N blocks instead"), .least = 1},
    {OPTION("rate", OPTION_REAL, rate, "R", "blocks a second"), .least = 1, .most = 1e9,
     .fallback = "500"},
    {OPTION("modulation", OPTION_CHOICE, modulation, "NAME", "the symbols"),
     .choices = MODULATION_NAMES, .fallback = "qam64"},
    {OPTION("noise", OPTION_REAL, noise, "X", "noise power over transmit power"), .least = 1e-9,
     .most = 1e9, .fallback = "0.01"},
    {METHOD_OPTION(method)},
    {CONNECTION_OPTION(connection)},
    {CHAINS_OPTION(chains), .fallback = "8"},
    {ANTENNAS_OPTION(model.antennas)},
    {USERS_OPTION(model.users)},
    {SUBBANDS_OPTION(model.subbands)},
    {PATHS_OPTION(model.paths)},
    {DELAY_OPTION(model.max_delay)},
    {DOPPLER_OPTION(model.doppler)},
    {DRIFT_OPTION(model.drift)},
    {SEED_OPTION(model.seed)},
    {0},
};

typedef struct demo {
    const arguments *args;
    qam_link_plan sizes;
    private_daemon daemon;
    subject_plan watched;
    monitor *page;
    double seconds; /* to run for, unless blocks are counted */
    channel_source *source;
    estimator *feeder;
    front_end *radio;
    qam_link *link;
    hbf_complex *weights;
    uint64_t unsteered_epoch; /* of the spread of beams with which the daemon starts */
    score result;
} demo;

static bool start_daemon(demo *self)
{
    const arguments *args = self->args;
    char settings[512];
    snprintf(settings, sizeof settings,
             "array = { antennas = %u; chains = %u; connection = \"%s\"; };\n"
             "precoder = { method = \"%s\"; noise = %e; budget_us = %.0f; };\n"
             "analog = { source = \"covariance\"; lead_blocks = %d; };\n",
             args->model.antennas, args->chains, CONNECTION_NAMES[args->connection],
             METHOD_NAMES[args->method], args->noise, args->web ? 1e6 / args->rate : 0,
             LEAD_BLOCKS);
    if (!private_daemon_prepare(&self->daemon))
        return false;
    self->watched = (subject_plan){.name = "demo", .endpoint = self->daemon.stats};
    if (args->web && !(self->page = web_start(&self->watched)))
        return false;
    interrupt_on(SIGCHLD);
    return private_daemon_start(&self->daemon, settings);
}

static bool await_message(demo *self, hbf_kind kind, arrival *message)
{
    const uint64_t deadline_ns = deadline_after(TIMEOUT_S);
    while (front_end_receive(self->radio, deadline_ns, message))
        if (message->fault == HBF_FAULT_NONE && message->header.kind == kind)
            return true;
    return !interrupted() && FAIL("hbfd sent no %s in %g s", hbf_kind_name(kind), TIMEOUT_S);
}

static bool set_up(demo *self)
{
    const qam_link_plan *sizes = &self->sizes;
    if (!start_daemon(self))
        return false;
    self->weights =
        allocate((size_t)sizes->subbands * sizes->users * sizes->chains, sizeof *self->weights);
    self->link = qam_link_create(sizes);
    self->source = channel_source_simulate(&self->args->model);
    if (!self->weights || !self->link || !self->source)
        return false;
    self->feeder = estimator_open(&(estimator_plan){.csi_endpoint = self->daemon.csi,
                                                    .out_endpoint = self->daemon.out,
                                                    .effective = true,
                                                    .covariance_period = COVARIANCE_PERIOD,
                                                    .rate = self->args->rate,
                                                    .timeout_s = TIMEOUT_S},
                                  self->source);
    self->radio = front_end_open(self->daemon.out, NULL);
    arrival first;
    if (!self->feeder || !self->radio || !await_message(self, HBF_KIND_RF, &first))
        return false;
    self->unsteered_epoch = first.header.epoch;
    return true;
}

static bool tear_down(demo *self)
{
    monitor_stop(self->page);
    front_end_close(self->radio);
    estimator_close(self->feeder);
    channel_source_close(self->source);
    qam_link_destroy(self->link);
    free(self->weights);
    return private_daemon_stop(&self->daemon);
}

/* A subband at a time, since a large block would keep an interrupt waiting. */
static bool sample_bound(demo *self, double measured_rate)
{
    const qam_link_plan *sizes = &self->sizes;
    const hbf_complex *csi = estimator_channel(self->feeder);
    double bound = 0, rates[HBF_MAX_USERS];
    for (size_t subband = 0; subband < sizes->subbands; subband++) {
        const hbf_block block =
            HBF_BLOCK(.input = HBF_INPUT_CSI, .subbands = 1, .users = sizes->users,
                      .values = csi + subband * sizes->users * sizes->antennas,
                      .noise = sizes->noise);
        if (interrupted() ||
            !succeeded(hbf_rate_fully_digital(&block, sizes->antennas, rates), "compute the bound"))
            return false;
        for (unsigned user = 0; user < sizes->users; user++)
            bound += rates[user] / sizes->subbands;
    }
    self->result.sampled_blocks++;
    self->result.sampled_rate += measured_rate;
    self->result.sampled_bound += bound;
    return true;
}

/* Sends symbols through the weights that have just come, and scores them. */
static bool transmit(demo *self, const arrival *answer)
{
    const hbf_header *header = &answer->header;
    const qam_link_plan *sizes = &self->sizes;
    const double latency_us = 1e6 * seconds_since(header->time_ns);
    const analog_setting *setting = front_end_setting(self->radio, header->epoch);
    if (!setting || setting->antennas != sizes->antennas || setting->chains != sizes->chains ||
        header->block + 1 != estimator_sent(self->feeder).blocks ||
        header->subbands != sizes->subbands || header->users != sizes->users ||
        header->chains != sizes->chains)
        return FAIL("hbfd's weights for block %" PRIu64 " fit neither the block that was sent "
                    "nor a published setting",
                    header->block);
    hbf_payload_decode(header, answer->frame + HBF_HEADER_SIZE, self->weights);

    score *result = &self->result;
    link_tally tallies[HBF_MAX_USERS] = {0};
    double rate = 0;
    qam_link_execute(self->link, self->weights, setting->matrix, estimator_channel(self->feeder),
                     tallies);
    for (unsigned user = 0; user < sizes->users; user++) {
        link_tally_add(&result->total[user], &tallies[user]);
        link_tally_add(&result->recent[user], &tallies[user]);
        rate += link_tally_rate(&tallies[user]);
    }
    if (header->epoch != result->epoch) {
        result->steerings++;
        result->epoch = header->epoch;
        result->steered_block = header->block;
    }
    result->latencies_us[result->blocks % KEPT_LATENCIES] = latency_us;
    return result->blocks++ % BOUND_PERIOD != 0 || sample_bound(self, rate);
}

static bool exchange(demo *self, arrival *answer)
{
    return estimator_step(self->feeder) && await_message(self, HBF_KIND_BB, answer);
}

/* Nothing is scored until the first steered setting is in force. */
static bool play(demo *self, display *screen)
{
    const arguments *args = self->args;
    const uint64_t deadline_ns = deadline_after(TIMEOUT_S);
    arrival answer;
    do {
        if (now_ns() >= deadline_ns)
            return FAIL("hbfd did not steer in %g s", TIMEOUT_S);
        if (!exchange(self, &answer))
            return false;
    } while (answer.header.epoch == self->unsteered_epoch);

    score *result = &self->result;
    const uint64_t start_ns = now_ns();
    while (transmit(self, &answer)) {
        result->seconds = seconds_since(start_ns);
        if (args->blocks ? result->blocks >= args->blocks : result->seconds >= self->seconds)
            return true;
        display_update(screen, result);
        if (!exchange(self, &answer))
            break;
    }
    return false;
}

static bool show(demo *self)
{
    const arguments *args = self->args;
    display screen =
        display_start(&self->sizes, METHOD_NAMES[args->method], CONNECTION_NAMES[args->connection]);
    const bool played = set_up(self) && play(self, &screen);
    if ((!played && !interrupted()) || !private_daemon_is_running(&self->daemon))
        return false;
    if (self->result.blocks == 0)
        return FAIL("interrupted before any block was served");
    json_t *stats = stats_request(self->daemon.stats, TIMEOUT_S);
    const bool answered = stats != NULL;
    display_finish(&screen, &self->result, stats);
    json_decref(stats);
    return answered;
}

static int run(const command_line *line)
{
    const arguments *args = line->values;
    if (args->chains > args->model.antennas)
        return usage_error(line, "--chains %u is more than the %u antennas", args->chains,
                           args->model.antennas);
    if (args->blocks && option_given(line, "seconds"))
        return usage_error(line, "give --seconds or --blocks, not both");

    demo self = {.args = args,
                 .seconds =
                     args->web && !option_given(line, "seconds") ? MAX_SECONDS : args->seconds,
                 .sizes = {.antennas = args->model.antennas,
                           .chains = args->chains,
                           .users = args->model.users,
                           .subbands = args->model.subbands,
                           .modulation = args->modulation,
                           .symbols = SYMBOLS,
                           .noise = args->noise,
                           .seed = args->model.seed},
                 .result.users = args->model.users};
    catch_interrupts();
    const bool shown = show(&self);
    return tear_down(&self) && shown ? EXIT_SUCCESS : EXIT_FAILURE;
}

const command DEMO_COMMAND = {
    .name = "demo",
    .summary = "run the daemon, moving users and a QAM link for a few seconds",
    .description = "Starts an hbfd of its own and feeds it covariances and effective CSI from the\n"
                   "simulator. A front end sends QAM symbols through the published codes and\n"
                   "weights and the true channel, and shows what each user receives.\n",
    .examples = "  hbf demo\n"
                "  hbf demo --web --connection dynamic\n"
                "  hbf demo --antennas 128 --chains 16 --users 8 --modulation qam16\n",
    .options = OPTIONS,
    .arguments_size = sizeof(arguments),
    .run = run,
};
