/* hbf watch: a front end that prints what arrives. */
#include "commands.h"
#include "common/endpoint.h"
#include "common/peer_keys.h"
#include "common/shared_options.h"
#include "common/waiting.h"
#include "files/recording.h"
#include "radio/front_end.h"

#include <inttypes.h>
#include <signal.h>
#include <stdlib.h>
#include <time.h>

/* A daemon repeats its setting every second, so a longer silence means that none is there. */
static const double PATIENCE_S = 3;

typedef struct arguments {
    const char *out;
    uint64_t count;
    double seconds;
    key_paths keys;
} arguments;

static const option OPTIONS[] = {
    {OPTION("out", OPTION_ENDPOINT, out, "ENDPOINT", "the daemon's out socket"),
     .fallback = DEFAULT_OUT_ENDPOINT},
    {COUNT_OPTION(count)},
    {SECONDS_OPTION(seconds)},
    {KEY_OPTION},
    {DAEMON_KEY_OPTION},
    {0},
};

static const char *const LIVE_ONLY[] = {"out", "seconds", "key", "daemon-key", NULL};

static void print_time(uint64_t time_ns)
{
    const time_t seconds = (time_t)(time_ns / NS_PER_S);
    struct tm parts;
    char text[32] = "";
    if (gmtime_r(&seconds, &parts))
        strftime(text, sizeof text, "%Y-%m-%dT%H:%M:%S", &parts);
    printf("%s.%06" PRIu64 "Z", text, time_ns % NS_PER_S / 1000);
}

static void print_frame(const recorded_frame *frame)
{
    hbf_header header;
    const hbf_fault fault = hbf_message_decode(frame->data, frame->size, &header);
    print_time(frame->time_ns);
    if (fault != HBF_FAULT_NONE && frame->from_estimator) { /* perhaps GNU Radio's */
        printf(" from an estimator, %zu bytes\n", frame->size);
        return;
    }
    if (fault != HBF_FAULT_NONE) {
        printf(" malformed, %zu bytes: %s\n", frame->size, hbf_fault_text(fault));
        return;
    }
    printf(" %-4s cell=%u block=%" PRIu64, hbf_kind_name(header.kind), header.cell, header.block);
    const struct {
        const char *name;
        uint64_t value;
    } fields[] = {{"epoch", header.epoch},   {"subbands", header.subbands},
                  {"users", header.users},   {"antennas", header.antennas},
                  {"chains", header.chains}, {"states", header.states}};
    for (size_t index = 0; index < sizeof fields / sizeof *fields; index++)
        if (fields[index].value)
            printf(" %s=%" PRIu64, fields[index].name, fields[index].value);
    puts(header.kind == HBF_KIND_BB && (header.flags & HBF_FLAG_DROPOUT) ? " dropout" : "");
}

static bool wants_more(const arguments *args, uint64_t count)
{
    return args->count == 0 || count < args->count;
}

static bool print_recording(const arguments *args, const char *path)
{
    recording *file = recording_open(path);
    if (!file)
        return false;
    recorded_frame frame;
    for (uint64_t count = 0; wants_more(args, count) && recording_next(file, &frame); count++)
        print_frame(&frame);
    return recording_close(file);
}

/* Output is flushed whenever nothing is waiting. */
static bool follow(const arguments *args, front_end *radio)
{
    const uint64_t end_ns = args->seconds > 0 ? deadline_after(args->seconds) : NEVER;
    uint64_t warning_ns = deadline_after(PATIENCE_S), count = 0;
    while (wants_more(args, count) && !interrupted() && now_ns() < end_ns) {
        arrival message;
        if (!front_end_receive(radio, 0, &message)) {
            if (fflush(stdout) != 0)
                return false;
            if (count == 0 && now_ns() >= warning_ns) {
                print_warning("nothing from %s yet; is hbfd running? %s", args->out,
                              peer_keys_hint());
                warning_ns = NEVER;
            }
            if (!front_end_receive(radio, now_ns() + wait_slice_ns(end_ns), &message))
                continue;
        }
        count++;
        print_frame(&(recorded_frame){
            .time_ns = wall_clock_ns(), .data = message.frame, .size = message.size});
    }
    return count > 0 || interrupted() ||
           FAIL("nothing came from %s in %g s; is hbfd running? %s", args->out, args->seconds,
                peer_keys_hint());
}

static int run(const command_line *line)
{
    const arguments *args = line->values;
    if (line->operands[0]) {
        const char *misplaced = first_given(line, LIVE_ONLY);
        if (misplaced)
            return usage_error(line, "--%s is for a live daemon, not for a recording", misplaced);
        return print_recording(args, line->operands[0]) ? EXIT_SUCCESS : EXIT_FAILURE;
    }
    const int status = peer_keys_load(line, &args->keys);
    if (status != EXIT_SUCCESS)
        return status;
    catch_interrupts();
    signal(SIGPIPE, SIG_DFL); /* `hbf watch | head` ends quietly */
    front_end *radio = front_end_open(args->out, NULL);
    const bool ok = radio && follow(args, radio);
    front_end_close(radio);
    return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}

const command WATCH_COMMAND = {
    .name = "watch",
    .summary = "print what the daemon publishes, or what a recording holds",
    .operand = "RECORDING",
    .description = "Subscribes as a front end does and prints a line for each message, until\n"
                   "interrupted. Given a RECORDING from 'hbf record', it prints that.\n",
    .examples = "  hbf watch --count 20\n"
                "  hbf watch run.hbfrec\n",
    .options = OPTIONS,
    .arguments_size = sizeof(arguments),
    .run = run,
};
