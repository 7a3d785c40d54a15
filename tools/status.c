/* hbf status: a daemon's stats, for a person or as JSON. */
#include "commands.h"
#include "common/endpoint.h"
#include "common/peer_keys.h"
#include "common/stats_request.h"

#include <stdlib.h>
#include <string.h>

typedef struct arguments {
    const char *stats;
    double timeout;
    bool json;
    key_paths keys;
} arguments;

static const option OPTIONS[] = {
    {OPTION("stats", OPTION_ENDPOINT, stats, "ENDPOINT", "the daemon's stats socket"),
     .fallback = DEFAULT_STATS_ENDPOINT},
    {OPTION("timeout", OPTION_REAL, timeout, "SECONDS", "how long to wait for the answer"),
     .least = 0.001, .most = 86400, .fallback = "2"},
    {OPTION("json", OPTION_FLAG, json, NULL, "print every key, as one JSON object")},
    {KEY_OPTION},
    {DAEMON_KEY_OPTION},
    {0},
};

/* {key} stands for that key's value. */
static const char PAGE[] =
    "hbfd {version}, cell {cell}: {state}, up {uptime_s} s\n"
    "array        {antennas} antennas, {chains} chains, {connection}, {phase_states} phase states\n"
    "precoder     {method}, analog source {source}, kernel {kernel}\n"
    "blocks       {blocks_in} in, {blocks_out} out, {blocks_skipped} skipped, "
    "{blocks_refused} refused, {blocks_missing} missing\n"
    "hard cases   {blocks_with_dropouts} blocks with dropouts, "
    "{subbands_fallback} subbands in double precision\n"
    "steering     {covariances_in} covariances, {covariances_superseded} superseded, "
    "{settings} settings\n"
    "setting      epoch {epoch}, {setting_age_s} s old, share of energy captured {captured}\n"
    "rejected     {rejected}; by reason: {rejected_by_reason}\n"
    "digital, us  {digital_us}\n"
    "analog, us   {analog_us}\n"
    "last block   {block}: {users} users, {subbands} subbands\n"
    "SINR, dB     {sinr_db}\n"
    "sum rate     {sum_rate} bit/s/Hz, predicted\n";

static void print_scalar(const json_t *value)
{
    if (json_is_string(value))
        print_escaped(stdout, json_string_value(value));
    else if (json_is_integer(value))
        printf("%" JSON_INTEGER_FORMAT, json_integer_value(value));
    else if (json_is_real(value))
        printf("%.2f", json_real_value(value));
    else
        putchar('-');
}

/* Of an object, only the members that are above 0. */
static void print_value(json_t *value)
{
    size_t shown = 0;
    for (; shown < json_array_size(value); shown++) {
        fputs(shown ? "  " : "", stdout);
        print_scalar(json_array_get(value, shown));
    }
    for (void *at = json_object_iter(value); at; at = json_object_iter_next(value, at)) {
        if (json_number_value(json_object_iter_value(at)) <= 0)
            continue;
        fputs(shown++ ? ", " : "", stdout);
        print_escaped(stdout, json_object_iter_key(at));
        putchar(' ');
        print_scalar(json_object_iter_value(at));
    }
    if (shown == 0)
        print_scalar(value);
}

static void print_page(const json_t *stats)
{
    for (const char *next = PAGE; *next; next++) {
        if (*next != '{') {
            putchar(*next);
            continue;
        }
        char key[32];
        const int length = (int)strcspn(++next, "}");
        snprintf(key, sizeof key, "%.*s", length, next);
        print_value(json_object_get(stats, key));
        next += length;
    }
}

static int run(const command_line *line)
{
    const arguments *args = line->values;
    const int status = peer_keys_load(line, &args->keys);
    if (status != EXIT_SUCCESS)
        return status;
    json_t *stats = stats_request(args->stats, args->timeout);
    if (!stats)
        return EXIT_FAILURE;
    if (args->json) {
        json_dumpf(stats, stdout, JSON_INDENT(2) | JSON_ENSURE_ASCII | JSON_REAL_PRECISION(9));
        putchar('\n');
    } else {
        print_page(stats);
    }
    json_decref(stats);
    return EXIT_SUCCESS;
}

const command STATUS_COMMAND = {
    .name = "status",
    .summary = "show what a running daemon is doing",
    .description = "Shows a daemon's counters, compute times, setting and predicted rates.\n",
    .examples = "  hbf status\n  hbf status --stats ipc:///run/hbf/stats --json\n",
    .options = OPTIONS,
    .arguments_size = sizeof(arguments),
    .run = run,
};
