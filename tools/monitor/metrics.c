#include "monitor/metrics.h"

#include "common/stats_values.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct metric metric;

/* One metric of one daemon. */
typedef struct scope {
    FILE *stream;
    const metric *row;
    const char *daemon;
    const json_t *stats;
} scope;

struct metric {
    const char *name, *type, *help;
    void (*print)(const scope *at);
    const char *key;   /* in the stats */
    const char *label; /* for the members of an object */
};

static const double US_PER_S = 1e6;

static void print_label(FILE *stream, char opening, const char *name, const char *value)
{
    fprintf(stream, "%c%s=\"", opening, name);
    for (; *value; value++) {
        if (strchr("\\\"\n", *value))
            fputc('\\', stream);
        fputc(*value == '\n' ? 'n' : *value, stream);
    }
    fputc('"', stream);
}

static void open_sample(const scope *at, const char *suffix)
{
    fprintf(at->stream, "hbf_%s%s", at->row->name, suffix);
    print_label(at->stream, '{', "daemon", at->daemon);
}

/* What is not known has no sample. `label` may be NULL. */
static void print_sample(const scope *at, const char *suffix, const char *label, const char *text,
                         double value)
{
    if (!isfinite(value))
        return;
    open_sample(at, suffix);
    if (label)
        print_label(at->stream, ',', label, text);
    fprintf(at->stream, "} %.15g\n", value);
}

static void print_up(const scope *at)
{
    print_sample(at, "", NULL, NULL, at->stats != NULL);
}

static void print_number(const scope *at)
{
    const json_t *value = json_object_get(at->stats, at->row->key);
    print_sample(at, "", NULL, NULL,
                 json_is_boolean(value) ? json_is_true(value)
                                        : stats_number(at->stats, at->row->key));
}

static void print_microseconds(const scope *at)
{
    print_sample(at, "", NULL, NULL, stats_number(at->stats, at->row->key) / US_PER_S);
}

static void print_length(const scope *at)
{
    const json_t *list = json_object_get(at->stats, at->row->key);
    print_sample(at, "", NULL, NULL, json_is_array(list) ? (double)json_array_size(list) : NAN);
}

static void print_members(const scope *at)
{
    json_t *object = json_object_get(at->stats, at->row->key);
    for (void *next = json_object_iter(object); next; next = json_object_iter_next(object, next)) {
        const char *name = json_object_iter_key(next);
        print_sample(at, "", at->row->label, name, stats_number(object, name));
    }
}

static void print_state(const scope *at)
{
    static const char *const STATES[] = {"waiting", "serving", "stale", NULL};
    for (const char *const *state = STATES; at->stats && *state; state++)
        print_sample(at, "", "state", *state, strcmp(stats_state(at->stats), *state) == 0);
}

static void print_info(const scope *at)
{
    static const char *const KEYS[] = {"version", "cell",       "kernel",       "method",
                                       "source",  "connection", "input_format", NULL};
    if (!at->stats)
        return;
    open_sample(at, "");
    for (const char *const *key = KEYS; *key; key++) {
        const char *text = json_string_value(json_object_get(at->stats, *key));
        char number[32];
        snprintf(number, sizeof number, "%.15g", stats_number(at->stats, *key));
        print_label(at->stream, ',', *key, text ? text : number);
    }
    fputs("} 1\n", at->stream);
}

static void print_summary(const scope *at)
{
    static const struct {
        const char *key, *quantile;
    } RANKS[] = {{"p50", "0.5"}, {"p90", "0.9"}, {"p99", "0.99"}, {"max", "1"}};
    const json_t *times = json_object_get(at->stats, at->row->key);
    for (size_t rank = 0; rank < sizeof RANKS / sizeof RANKS[0]; rank++)
        print_sample(at, "", "quantile", RANKS[rank].quantile,
                     stats_number(times, RANKS[rank].key) / US_PER_S);
    print_sample(at, "_sum", NULL, NULL, stats_number(times, "total") / US_PER_S);
    print_sample(at, "_count", NULL, NULL, stats_number(times, "count"));
}

/* The last block's figures describe the present only while blocks come. */
static bool is_serving(const scope *at)
{
    return strcmp(stats_state(at->stats), "serving") == 0;
}

static void print_while_serving(const scope *at)
{
    if (is_serving(at))
        print_number(at);
}

static void print_users(const scope *at)
{
    const json_t *values = json_object_get(at->stats, at->row->key);
    const json_t *ids = json_object_get(at->stats, "user_ids");
    for (size_t user = 0; is_serving(at) && user < json_array_size(values); user++) {
        char id[32];
        snprintf(id, sizeof id, "%" JSON_INTEGER_FORMAT,
                 json_integer_value(json_array_get(ids, user)));
        print_sample(at, "", "user", id, json_number_value(json_array_get(values, user)));
    }
}

#define COUNTER(key, help) \
    { \
#key "_total", "counter", help, print_number, #key, NULL \
    }
#define GAUGE(name, key, help) \
    { \
        name, "gauge", help, print_number, key, NULL \
    }

/* clang-format off */
static const metric METRICS[] = {
    {"up", "gauge", "Whether the daemon answers its stats socket", print_up, NULL, NULL},
    {"state", "gauge", "1 for the daemon's present state", print_state, NULL, NULL},
    {"info", "gauge", "The daemon's release and configuration", print_info, NULL, NULL},
    GAUGE("uptime_seconds", "uptime_s", "Time since the daemon started"),
    GAUGE("antennas", "antennas", "Antennas of the array"),
    GAUGE("chains", "chains", "RF chains of the array"),
    GAUGE("phase_states", "phase_states", "States of a phase shifter"),

    COUNTER(blocks_in, "Blocks that came for this cell"),
    COUNTER(blocks_out, "Blocks that were served"),
    COUNTER(blocks_skipped, "Blocks passed over for a newer one"),
    COUNTER(blocks_refused, "Blocks that were refused"),
    COUNTER(blocks_missing, "Block numbers that never came"),
    COUNTER(blocks_with_dropouts, "Served blocks with non-finite entries"),
    COUNTER(blocks_over_budget, "Served blocks whose digital stage passed the budget"),
    COUNTER(blocks_untracked, "Served blocks left out of the tracked covariance"),
    COUNTER(subbands_fallback, "Subbands solved again in double precision"),
    COUNTER(subbands_silenced, "Subbands that the last guard zeroed"),
    COUNTER(estimator_restarts, "Times that block numbers started again"),
    COUNTER(streams, "GNU Radio streams that began"),
    COUNTER(streams_unverified, "GNU Radio streams that could not reveal a loss"),
    {"rejected_total", "counter", "Refused messages", print_members, "rejected_by_reason", "reason"},

    {"digital_seconds", "summary", "Compute time of the digital stage; quantiles of the last 1024",
     print_summary, "digital_us", NULL},
    {"analog_seconds", "summary", "Compute time of the analog stage; quantiles of the last 1024",
     print_summary, "analog_us", NULL},
    {"budget_seconds", "gauge", "Time allowed for the digital stage; 0 for no bound",
     print_microseconds, "budget_us", NULL},

    COUNTER(covariances_in, "Covariances that fit the array"),
    COUNTER(covariances_superseded, "Covariances that a newer one replaced"),
    COUNTER(settings, "Analog settings that were steered"),
    COUNTER(settings_declined, "Steerings that would have gained too little"),
    GAUGE("setting_age_seconds", "setting_age_s", "Age of the newest analog setting"),
    GAUGE("captured_ratio", "captured", "Share of the channel's energy that the beams reach"),

    GAUGE("block_age_seconds", "block_age_s", "Time since the last block was served"),
    GAUGE("users", "users", "Users in the last block"),
    GAUGE("subbands", "subbands", "Subbands in the last block"),
    {"users_left_out", "gauge", "Users who got no weight in the last block", print_length,
     "left_out", NULL},
    {"sum_rate", "gauge", "Predicted sum rate of the last block in bit/s/Hz, while serving",
     print_while_serving, "sum_rate", NULL},
    {"user_sinr_decibels", "gauge", "Predicted effective SINR in the last block, while serving",
     print_users, "sinr_db", NULL},

    {"connections", "gauge", "Open connections", print_members, "connections", "socket"},
    {"disconnects_total", "counter", "Connections that ended", print_members, "disconnects", "socket"},
    {"peers_denied_total", "counter", "Connections that ended without being admitted",
     print_members, "peers_denied", "socket"},
    COUNTER(subscriptions, "Subscriptions from front ends"),

    COUNTER(reloads, "Reloads that took effect"),
    COUNTER(reloads_refused, "Reloads of a file with a mistake"),
    GAUGE("needs_restart", "needs_restart", "Whether the configuration waits for a restart"),
    COUNTER(saves, "Writes of the state file"),
    COUNTER(saves_failed, "Writes of the state file that failed"),
    COUNTER(log_lines_dropped, "Lines for which the log's reader had no room"),
};
/* clang-format on */

char *metrics_text(const subject *subjects, unsigned count)
{
    char *text = NULL;
    size_t size;
    FILE *stream = open_memstream(&text, &size);
    if (!stream)
        return NULL;
    for (const metric *row = METRICS; row < METRICS + sizeof METRICS / sizeof METRICS[0]; row++) {
        fprintf(stream, "# HELP hbf_%s %s.\n# TYPE hbf_%s %s\n", row->name, row->help, row->name,
                row->type);
        for (const subject *each = subjects; each < subjects + count; each++)
            row->print(&(scope){stream, row, each->name, subject_current_stats(each)});
    }
    const bool whole = !ferror(stream);
    if (fclose(stream) == 0 && whole)
        return text;
    free(text);
    return NULL;
}
