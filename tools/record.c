/* hbf record: saves live traffic, for hbf feed to replay and hbf watch to print. */
#include "commands.h"
#include "common/endpoint.h"
#include "common/peer_keys.h"
#include "common/progress.h"
#include "common/shared_options.h"
#include "common/waiting.h"
#include "radio/tap.h"

#include <hbf/message.h>
#include <inttypes.h>
#include <signal.h>
#include <stdlib.h>

static const double PATIENCE_S = 3;

enum { SIDE_IN, SIDE_OUT, SIDE_BOTH };
static const char *const SIDE_NAMES[] = {"in", "out", "both", NULL};

typedef struct arguments {
    unsigned side;
    const char *csi, *out;
    uint64_t count;
    double seconds;
    key_paths keys;
} arguments;

static const option OPTIONS[] = {
    {OPTION("side", OPTION_CHOICE, side, "NAME", "the daemon's input, its output or both"),
     .choices = SIDE_NAMES, .fallback = "in"},
    {OPTION("csi", OPTION_TEXT, csi, "ENDPOINTS", "the estimators, with commas between them"),
     .fallback = DEFAULT_CSI_ENDPOINT},
    {OPTION("out", OPTION_ENDPOINT, out, "ENDPOINT", "the daemon's out socket; implies both sides"),
     .fallback = DEFAULT_OUT_ENDPOINT},
    {COUNT_OPTION(count)},
    {SECONDS_OPTION(seconds)},
    {KEY_OPTION},
    {DAEMON_KEY_OPTION},
    {0},
};

typedef struct tally {
    uint64_t from_estimators, from_daemon; /* messages */
    uint64_t blocks_missing;
    bool has_block;
    hbf_header last_block;
} tally;

static uint64_t messages_in(const tally *seen)
{
    return seen->from_estimators + seen->from_daemon;
}

static void count_frame(tally *seen, const recorded_frame *frame)
{
    *(frame->from_estimator ? &seen->from_estimators : &seen->from_daemon) += !frame->more;
    hbf_header header;
    if (!frame->from_estimator ||
        hbf_message_decode(frame->data, frame->size, &header) != HBF_FAULT_NONE ||
        (header.kind != HBF_KIND_CSI && header.kind != HBF_KIND_ECSI))
        return;
    const hbf_header *last = &seen->last_block;
    if (seen->has_block && header.cell == last->cell && header.block > last->block)
        seen->blocks_missing += header.block - last->block - 1;
    seen->has_block = true;
    seen->last_block = header;
}

/* The endpoints of a side from which nothing has come, or NULL. */
static const char *silent_side(const arguments *args, const tally *seen)
{
    if (args->side != SIDE_OUT && seen->from_estimators == 0)
        return args->csi;
    return args->side != SIDE_IN && seen->from_daemon == 0 ? args->out : NULL;
}

/* The file is flushed whenever nothing is waiting. It ends only between messages, and after those
 * that were waiting, unless a flood keeps them coming. */
static bool follow(const arguments *args, tap *listener, recorder *file, tally *seen)
{
    const uint64_t end_ns = args->seconds > 0 ? deadline_after(args->seconds) : NEVER;
    uint64_t most = args->count > 0 ? args->count : UINT64_MAX;
    uint64_t warning_ns = deadline_after(PATIENCE_S);
    progress bar = progress_start("messages recorded", args->count);
    recorded_frame frame = {0};
    bool ok = true;
    while (ok && (frame.more || messages_in(seen) < most)) {
        const bool ending = !frame.more && (interrupted() || now_ns() >= end_ns);
        if (ending && most > messages_in(seen) + TAP_QUEUE_MESSAGES)
            most = messages_in(seen) + TAP_QUEUE_MESSAGES;
        if (!tap_receive(listener, 0, &frame)) {
            if (ending)
                break;
            if (now_ns() >= warning_ns && silent_side(args, seen)) {
                print_warning("nothing from %s yet. %s", silent_side(args, seen), peer_keys_hint());
                warning_ns = NEVER;
            }
            ok = recorder_flush(file);
            if (!ok || !tap_receive(listener, end_ns, &frame))
                continue;
        }
        ok = recorder_append(file, &frame);
        count_frame(seen, &frame);
        progress_update(&bar, messages_in(seen));
    }
    progress_end(&bar);
    return ok;
}

static bool record(const arguments *args, const char *path)
{
    recorder *file = recorder_create(path);
    if (!file)
        return false;
    tap *listener = tap_open(args->side != SIDE_OUT ? args->csi : NULL,
                             args->side != SIDE_IN ? args->out : NULL);
    tally seen = {0};
    const bool followed = listener && follow(args, listener, file, &seen);
    tap_close(listener);
    if (!recorder_finish(file) || !followed)
        return false;

    const char *silent = silent_side(args, &seen);
    if (messages_in(&seen) == 0)
        return FAIL("nothing came from %s, so there is no recording. %s", silent, peer_keys_hint());
    if (silent)
        print_warning("nothing came from %s", silent);
    if (seen.blocks_missing > 0)
        print_warning("%" PRIu64 " block numbers are missing: never sent, or dropped on the way",
                      seen.blocks_missing);
    printf("recorded %" PRIu64 " messages from estimators and %" PRIu64 " from the daemon in ",
           seen.from_estimators, seen.from_daemon);
    print_escaped(stdout, path);
    putchar('\n');
    return true;
}

static int run(const command_line *line)
{
    arguments args = *(const arguments *)line->values;
    if (option_given(line, "out") && !option_given(line, "side"))
        args.side = SIDE_BOTH;
    const char *unused = args.side == SIDE_IN ? "out" : "csi";
    if (args.side != SIDE_BOTH && option_given(line, unused))
        return usage_error(line, "--%s is not for --side %s", unused, SIDE_NAMES[args.side]);
    const int status = peer_keys_load(line, &args.keys);
    if (status != EXIT_SUCCESS)
        return status;
    catch_interrupts();
    signal(SIGXFSZ, SIG_IGN); /* a limit on file size then fails as a full disk does */
    return record(&args, line->operands[0]) ? EXIT_SUCCESS : EXIT_FAILURE;
}

const command RECORD_COMMAND = {
    .name = "record",
    .summary = "save live traffic to a file",
    .operand = "RECORDING",
    .needs_operand = true,
    .description = "Subscribes to the estimators beside the daemon, and writes every message with\n"
                   "its time to a new file, until interrupted. 'hbf feed RECORDING' replays it,\n"
                   "and 'hbf watch RECORDING' prints it. To replay ECSI, record both sides.\n",
    .examples = "  hbf record run.hbfrec --seconds 10\n"
                "  hbf record run.hbfrec --side both\n",
    .options = OPTIONS,
    .arguments_size = sizeof(arguments),
    .run = run,
};
