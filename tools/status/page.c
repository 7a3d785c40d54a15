#include "status/page.h"

#include "common/print.h"
#include "common/stats_values.h"

#include <math.h>
#include <string.h>

/* {key} stands for that key's value, and {key.member} for one member of it. */
static const char PAGE[] =
    "hbfd {version}, cell {cell}: {state}, up {uptime_s} s\n"
    "array        {antennas} antennas, {chains} chains, {connection}, {phase_states} phase states\n"
    "precoder     {method}, analog source {source}, kernel {kernel}\n"
    "peers        {connections.csi} estimators, {connections.out} front ends; denied: "
    "{peers_denied}\n"
    "blocks       {blocks_in} in, {blocks_out} out, {blocks_skipped} skipped, "
    "{blocks_refused} refused, {blocks_missing} missing\n"
    "hard cases   {blocks_with_dropouts} blocks with dropouts, "
    "{subbands_fallback} subbands in double precision\n"
    "rejected     {rejected}; by reason: {rejected_by_reason}\n"
    "steering     {covariances_in} covariances, {covariances_superseded} superseded, "
    "{settings} settings, {settings_declined} declined\n"
    "setting      epoch {epoch}, {setting_age_s} s old, energy captured {captured}\n"
    "digital, us  p50 {digital_us.p50}, p90 {digital_us.p90}, p99 {digital_us.p99}, "
    "max {digital_us.max}\n"
    "analog, us   p50 {analog_us.p50}, p90 {analog_us.p90}, p99 {analog_us.p99}, "
    "max {analog_us.max}\n"
    "last block   {block}, {block_age_s} s ago: {users} users, {subbands} subbands\n"
    "sum rate     {sum_rate} bit/s/Hz, predicted\n"
    "SINR, dB     {sinr_db}\n";

/* Each stands only while its key is true, above 0 or not empty. */
static const struct {
    const char *key, *text;
} REMARKS[] = {
    {"left_out", "left out     users {left_out}\n"},
    {"budget_us", "budget       {budget_us} us, passed by {blocks_over_budget} blocks\n"},
    {"streams",
     "streams      {streams} from GNU Radio, {streams_unverified} unable to reveal a loss\n"},
    {"saves", "saves        {saves}\n"},
    {"saves_failed", "warning      {saves_failed} saves of the beams failed\n"},
    {"subbands_silenced", "warning      the last guard silenced {subbands_silenced} subbands\n"},
    {"reloads_refused", "warning      {reloads_refused} reloads were refused\n"},
    {"needs_restart", "warning      the configuration has changes that wait for a restart\n"},
    {"log_lines_dropped", "warning      {log_lines_dropped} lines of the log were dropped\n"},
};

static void print_scalar(FILE *stream, const json_t *value)
{
    if (json_is_string(value))
        print_escaped(stream, json_string_value(value));
    else if (json_is_integer(value))
        fprintf(stream, "%" JSON_INTEGER_FORMAT, json_integer_value(value));
    else if (json_is_real(value))
        fprintf(stream, "%.2f", json_real_value(value));
    else
        fputs(json_is_object(value) ? "none" : "-", stream);
}

/* Of an object, only the members that are above 0. */
static void print_value(FILE *stream, json_t *value)
{
    size_t shown = 0;
    for (; shown < json_array_size(value); shown++) {
        fputs(shown ? "  " : "", stream);
        print_scalar(stream, json_array_get(value, shown));
    }
    for (void *at = json_object_iter(value); at; at = json_object_iter_next(value, at)) {
        if (json_number_value(json_object_iter_value(at)) <= 0)
            continue;
        fputs(shown++ ? ", " : "", stream);
        print_escaped(stream, json_object_iter_key(at));
        fputc(' ', stream);
        print_scalar(stream, json_object_iter_value(at));
    }
    if (shown == 0)
        print_scalar(stream, value);
}

static void print_filled(FILE *stream, const char *text, const json_t *stats)
{
    for (; *text; text++) {
        if (*text != '{') {
            fputc(*text, stream);
            continue;
        }
        json_t *value = NULL;
        for (const json_t *within = stats; *text != '}'; within = value) {
            char key[32];
            const int length = (int)strcspn(++text, ".}");
            snprintf(key, sizeof key, "%.*s", length, text);
            value = json_object_get(within, key);
            text += length;
        }
        print_value(stream, value);
    }
}

void status_page_print(FILE *stream, const json_t *stats)
{
    print_filled(stream, PAGE, stats);
    for (size_t index = 0; index < sizeof REMARKS / sizeof REMARKS[0]; index++) {
        const json_t *value = json_object_get(stats, REMARKS[index].key);
        if (json_is_true(value) || json_number_value(value) > 0 || json_array_size(value) > 0)
            print_filled(stream, REMARKS[index].text, stats);
    }
}

void status_page_print_rates(FILE *stream, const json_t *earlier, const json_t *later,
                             double seconds)
{
    const double served = stats_rate(earlier, later, "blocks_out", seconds);
    if (isnan(served))
        fputs("each second  -\n", stream);
    else
        fprintf(stream, "each second  %.0f served, %.0f skipped, %.0f rejected, %.1f settings\n",
                served, stats_rate(earlier, later, "blocks_skipped", seconds),
                stats_rate(earlier, later, "rejected", seconds),
                stats_rate(earlier, later, "settings", seconds));
}
