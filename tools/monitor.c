/* hbf monitor: Prometheus metrics and a live page for one or more daemons. */
#include "commands.h"
#include "common/endpoint.h"
#include "common/peer_keys.h"
#include "common/waiting.h"
#include "monitor/service.h"

#include <endpoint_syntax.h>
#include <limits.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

_Static_assert((int)MAX_OPERANDS <= (int)MAX_SUBJECTS, "every operand is a daemon");

enum { NAME_BYTES = 256 };

typedef struct arguments {
    const char *listen, *allowed_host;
    double interval, timeout;
    key_paths keys;
} arguments;

static const option OPTIONS[] = {
    {OPTION("listen", OPTION_TEXT, listen, "HOST:PORT", "where to serve; port 0 takes a free one"),
     .fallback = "127.0.0.1:5780"},
    {OPTION("allow-host", OPTION_TEXT, allowed_host, "NAME",
            "the name that a reverse proxy asks for")},
    {OPTION("interval", OPTION_REAL, interval, "SECONDS", "the time between questions"),
     .least = 0.01, .most = 3600, .fallback = "1"},
    {OPTION("timeout", OPTION_REAL, timeout, "SECONDS", "the silence that means a daemon is gone"),
     .least = 0.01, .most = 3600, .fallback = "2"},
    {KEY_OPTION},
    {OPTION("daemon-key", OPTION_TEXT, keys.daemon, "FILE",
            "their public key, or a folder of NAME.pub")},
    {0},
};

typedef struct roster {
    subject_plan plans[MAX_SUBJECTS];
    char names[MAX_SUBJECTS][NAME_BYTES];
    unsigned count;
} roster;

/* An ipc path may hold an equals sign too, but only after its colon. */
static int enrol(const command_line *line, roster *daemons, const char *word)
{
    const size_t length = strcspn(word, "=:");
    const bool named = word[length] == '=';
    subject_plan plan = {.name = word, .endpoint = named ? word + length + 1 : word};
    if (!endpoint_is_valid(plan.endpoint))
        return usage_error(line,
                           "a daemon is ENDPOINT or NAME=ENDPOINT, not '%s'; an endpoint is %s",
                           word, ENDPOINT_FORMS);
    if (named && (length == 0 || length >= NAME_BYTES))
        return usage_error(line, "the name in '%s' needs 1 to %d bytes", word, NAME_BYTES - 1);
    if (named)
        plan.name = memcpy(daemons->names[daemons->count], word, length);
    for (unsigned index = 0; index < daemons->count; index++)
        if (strcmp(daemons->plans[index].name, plan.name) == 0)
            return usage_error(line, "'%s' is given twice", plan.name);
    daemons->plans[daemons->count++] = plan;
    return EXIT_SUCCESS;
}

static int load_keys(const command_line *line, const key_paths *keys, roster *daemons)
{
    struct stat folder;
    if (!keys->own || !keys->daemon || stat(keys->daemon, &folder) != 0 || !S_ISDIR(folder.st_mode))
        return peer_keys_load(line, keys);
    for (unsigned index = 0; index < daemons->count; index++) {
        subject_plan *plan = &daemons->plans[index];
        char path[PATH_MAX + NAME_BYTES + sizeof "/.pub"];
        if (plan->name == plan->endpoint)
            return usage_error(line, "with a folder of keys, %s needs a name", plan->endpoint);
        snprintf(path, sizeof path, "%s/%s.pub", keys->daemon, plan->name);
        if (!peer_keys_read_daemon(path, &plan->daemon_key))
            return EXIT_FAILURE;
    }
    return peer_keys_load_own(keys->own) ? EXIT_SUCCESS : EXIT_FAILURE;
}

static int serve(const monitor_plan *plan)
{
    catch_interrupts();
    signal(SIGPIPE, SIG_IGN); /* a service outlives the reader of its log */
    monitor *service = monitor_start(plan);
    if (!service)
        return EXIT_FAILURE;
    const listener *door = monitor_listener(service);
    if (!door->is_loopback)
        print_warning("anyone who can reach %s can read it; there is no password", door->url);
    printf("page     %s\nmetrics  %smetrics\n", door->url, door->url);
    fflush(stdout);
    sleep_until(NEVER);
    monitor_stop(service);
    return EXIT_SUCCESS;
}

static int run(const command_line *line)
{
    const arguments *args = line->values;
    roster daemons = {0};
    int status =
        line->operand_count > 0 ? EXIT_SUCCESS : enrol(line, &daemons, DEFAULT_STATS_ENDPOINT);
    for (unsigned index = 0; index < line->operand_count && status == EXIT_SUCCESS; index++)
        status = enrol(line, &daemons, line->operands[index]);
    if (status != EXIT_SUCCESS)
        return status;
    monitor_plan plan = {.allowed_host = args->allowed_host,
                         .subjects = daemons.plans,
                         .subject_count = daemons.count,
                         .interval_s = args->interval,
                         .timeout_s = args->timeout,
                         .announces = true};
    if (!listen_address_read(args->listen, &plan.address))
        return usage_error(line, "--listen takes " LISTEN_FORMS ", not '%s'", args->listen);
    status = load_keys(line, &args->keys, &daemons);
    return status == EXIT_SUCCESS ? serve(&plan) : status;
}

const command MONITOR_COMMAND = {
    .name = "monitor",
    .summary = "serve Prometheus metrics and a live page for running daemons",
    .operand = "DAEMON",
    .repeats_operand = true,
    .description = "Asks each daemon's stats socket, and serves a live page at / and Prometheus\n"
                   "metrics at /metrics. A DAEMON is ENDPOINT or NAME=ENDPOINT; without any, it\n"
                   "watches " DEFAULT_STATS_ENDPOINT ". They may come and go.\n",
    .examples = "  hbf monitor\n"
                "  hbf monitor north=ipc:///run/hbf/north/stats south=tcp://127.0.0.1:5712\n",
    .options = OPTIONS,
    .arguments_size = sizeof(arguments),
    .run = run,
};
