/* hbf status: a daemon's stats, once, live, or when it is serving. */
#include "commands.h"
#include "common/endpoint.h"
#include "common/peer_keys.h"
#include "common/stats_client.h"
#include "common/stats_values.h"
#include "common/waiting.h"
#include "status/page.h"
#include "status/screen.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { EXIT_WAITING = 3, EXIT_STALE = 4 };

static const double WAIT_INTERVAL_S = 0.1, LONGEST_SILENCE_S = 2;
static const size_t JSON_STYLE = JSON_ENSURE_ASCII | JSON_REAL_PRECISION(9);

typedef struct arguments {
    const char *stats;
    double timeout, interval;
    uint64_t count;
    bool json, watch, wait;
    key_paths keys;
} arguments;

static const option OPTIONS[] = {
    {OPTION("stats", OPTION_ENDPOINT, stats, "ENDPOINT", "the daemon's stats socket"),
     .fallback = DEFAULT_STATS_ENDPOINT},
    {OPTION("json", OPTION_FLAG, json, NULL, "print every key, as one JSON object")},
    {OPTION("wait", OPTION_FLAG, wait, NULL, "wait until it is serving, for --timeout if given")},
    {OPTION("timeout", OPTION_REAL, timeout, "SECONDS", "how long to wait for an answer"),
     .least = 0.001, .most = 86400, .fallback = "2"},
    {OPTION("watch", OPTION_FLAG, watch, NULL, "keep showing it, until Ctrl-C")},
    {OPTION("interval", OPTION_REAL, interval, "SECONDS", "the time between views"), .least = 0.01,
     .most = 86400, .fallback = "1"},
    {OPTION("count", OPTION_UINT64, count, "N", "end the watch after N views"), .least = 1},
    {KEY_OPTION},
    {DAEMON_KEY_OPTION},
    {0},
};

static int health_of(const json_t *stats)
{
    if (!stats)
        return EXIT_FAILURE;
    if (strcmp(stats_state(stats), "serving") == 0)
        return EXIT_SUCCESS;
    return strcmp(stats_state(stats), "waiting") == 0 ? EXIT_WAITING : EXIT_STALE;
}

/* Takes the stats, which are NULL if the question failed. */
static int show_once(const arguments *args, const stats_client *client, json_t *stats)
{
    if (!stats) {
        print_error("%s", client->problem);
    } else if (args->json) {
        json_dumpf(stats, stdout, JSON_INDENT(2) | JSON_STYLE);
        putchar('\n');
    } else {
        status_page_print(stdout, stats);
    }
    const int health = health_of(stats);
    json_decref(stats);
    return health;
}

/* The last question has its full time, so that a daemon that answers is never called silent. */
static json_t *await_serving(stats_client *client, uint64_t deadline_ns)
{
    client->timeout_s = fmin(client->timeout_s, LONGEST_SILENCE_S);
    for (bool told = false;;) {
        json_t *stats = stats_client_ask(client, false);
        if (health_of(stats) == EXIT_SUCCESS || now_ns() >= deadline_ns)
            return stats;
        if (!stats && !told)
            print_diagnostic("still waiting: ", "%s", client->problem);
        told |= !stats;
        json_decref(stats);
        sleep_until(deadline_after(WAIT_INTERVAL_S));
    }
}

typedef struct reading {
    json_t *stats; /* NULL if the question failed */
    uint64_t time_ns;
} reading;

static void print_view(FILE *stream, const stats_client *client, reading earlier, reading later)
{
    char clock[16];
    const time_t now = time(NULL);
    strftime(clock, sizeof clock, "%T", localtime_r(&now, &(struct tm){0}));
    fprintf(stream, "%s     ", clock);
    print_escaped(stream, client->endpoint);
    fputc('\n', stream);
    if (later.stats) {
        status_page_print_rates(stream, earlier.stats, later.stats,
                                (double)(later.time_ns - earlier.time_ns) / NS_PER_S);
        status_page_print(stream, later.stats);
    } else {
        fputs("gone: ", stream);
        print_escaped(stream, client->problem);
        fputc('\n', stream);
    }
    fputc('\n', stream);
}

static void show_view(const arguments *args, const stats_client *client, reading earlier,
                      reading later)
{
    char *text = NULL;
    size_t size;
    FILE *draft;
    if (args->json && !later.stats) {
        print_error("%s", client->problem);
    } else if (args->json) {
        json_dumpf(later.stats, stdout, JSON_STYLE);
        putchar('\n');
    } else if (is_ansi_terminal(stdout) && (draft = open_memstream(&text, &size))) {
        print_view(draft, client, earlier, later);
        if (fclose(draft) == 0)
            screen_draw(text);
        free(text);
    } else {
        print_view(stdout, client, earlier, later);
    }
    fflush(stdout);
}

static int watch(const arguments *args, stats_client *client)
{
    catch_interrupts();
    reading last = {0};
    uint64_t due_ns = 0;
    for (uint64_t views = 0; args->count == 0 || views < args->count; views++) {
        sleep_until(due_ns);
        due_ns = deadline_after(args->interval);
        reading next = {.stats = stats_client_ask(client, true)};
        next.time_ns = now_ns();
        if (interrupted()) {
            json_decref(next.stats);
            break;
        }
        show_view(args, client, last, next);
        json_decref(last.stats);
        last = next;
    }
    const int status = interrupted() ? EXIT_SUCCESS : health_of(last.stats);
    json_decref(last.stats);
    return status;
}

static int serve_request(const command_line *line, stats_client *client)
{
    const arguments *args = line->values;
    if (args->watch)
        return watch(args, client);
    if (!args->wait)
        return show_once(args, client, stats_client_ask(client, false));
    const uint64_t deadline_ns =
        option_given(line, "timeout") ? deadline_after(args->timeout) : NEVER;
    return show_once(args, client, await_serving(client, deadline_ns));
}

static int run(const command_line *line)
{
    const arguments *args = line->values;
    const char *stray = first_given(line, (const char *[]){"interval", "count", NULL});
    if (stray && !args->watch)
        return usage_error(line, "--%s needs --watch", stray);
    if (args->watch && args->wait)
        return usage_error(line, "give --watch or --wait, not both");
    int status = peer_keys_load(line, &args->keys);
    if (status != EXIT_SUCCESS)
        return status;
    stats_client client = {.endpoint = args->stats, .timeout_s = args->timeout};
    status = stats_client_open(&client) ? serve_request(line, &client) : EXIT_FAILURE;
    stats_client_close(&client);
    return status;
}

const command STATUS_COMMAND = {
    .name = "status",
    .summary = "show what a running daemon is doing",
    .description =
        "Shows a daemon's counters, compute times, setting and predicted rates.\n"
        "The exit status is 0 while it serves, 1 if it does not answer, 3 while it waits\n"
        "for its first block, and 4 when blocks have stopped coming.\n",
    .examples = "  hbf status --watch\n"
                "  hbf status --wait --timeout 30\n"
                "  hbf status --stats ipc:///run/hbf/north/stats --json\n",
    .options = OPTIONS,
    .arguments_size = sizeof(arguments),
    .run = run,
};
