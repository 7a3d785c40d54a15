#include "stats.h"

#include "clock.h"
#include "log.h"

#include <math.h>
#include <names.h>
#include <stdlib.h>

/* A user who is switched off has no SINR in decibels; JSON has no infinity. */
static const double LEAST_SINR_DB = -100;

static void set_count(json_t *object, const char *key, uint64_t count)
{
    json_object_set_new(object, key,
                        json_integer(count > INT64_MAX ? INT64_MAX : (json_int_t)count));
}

static void set_real(json_t *object, const char *key, double value)
{
    json_object_set_new(object, key, isfinite(value) ? json_real(value) : json_null());
}

static void set_text(json_t *object, const char *key, const char *text)
{
    json_object_set_new(object, key, json_string(text));
}

static double seconds_since(uint64_t then_ns)
{
    return (double)(monotonic_ns() - then_ns) / NS_PER_S;
}

static int compare_floats(const void *left, const void *right)
{
    const float first = *(const float *)left, second = *(const float *)right;
    return (first > second) - (first < second);
}

static json_t *percentiles(timings *durations)
{
    static const struct {
        const char *key;
        size_t percent;
    } RANKS[] = {{"p50", 50}, {"p90", 90}, {"p99", 99}, {"max", 100}};

    const uint64_t count = atomic_load(&durations->count);
    const size_t kept = count < RECENT_TIMINGS ? (size_t)count : RECENT_TIMINGS;
    float sorted[RECENT_TIMINGS];
    for (size_t index = 0; index < kept; index++)
        sorted[index] = atomic_load_explicit(&durations->recent_us[index], memory_order_relaxed);
    qsort(sorted, kept, sizeof sorted[0], compare_floats);

    json_t *object = json_object();
    set_count(object, "count", count);
    set_count(object, "total", atomic_load(&durations->total_ns) / NS_PER_US);
    for (size_t rank = 0; rank < sizeof RANKS / sizeof RANKS[0]; rank++)
        set_real(object, RANKS[rank].key,
                 kept > 0 ? sorted[(kept * RANKS[rank].percent - 1) / 100] : NAN);
    return object;
}

static void add_identity(json_t *stats, const daemon_state *state)
{
    const daemon_config *config = &state->reloaded;
    set_text(stats, "version", hbf_version());
    set_real(stats, "uptime_s", seconds_since(state->started_ns));
    set_count(stats, "cell", config->cell);
    set_text(stats, "kernel", state->kernel);
    set_text(stats, "method", METHOD_NAMES[config->method]);
    set_text(stats, "source", SOURCE_NAMES[config->source]);
    set_text(stats, "input_format", INPUT_FORMAT_NAMES[config->input_format]);
    set_count(stats, "antennas", config->antennas);
    set_count(stats, "chains", config->chains);
    set_text(stats, "connection", CONNECTION_NAMES[config->connection]);
    set_count(stats, "phase_states", config->phase_states);
    set_count(stats, "budget_us", config->budget_us);
    json_object_set_new(stats, "geometry",
                        json_pack("{si ss sf sf}", "rows", (int)config->rows, "numbering",
                                  NUMBERING_NAMES[config->numbering], "column_spacing",
                                  config->column_spacing, "row_spacing", config->row_spacing));
}

static void add_counters(json_t *stats, const tally *block, const tally *analog)
{
    set_count(stats, "blocks_in",
              block->blocks_out + block->blocks_skipped + block->blocks_refused);
    set_count(stats, "blocks_out", block->blocks_out);
    set_count(stats, "blocks_skipped", block->blocks_skipped);
    set_count(stats, "blocks_refused", block->blocks_refused);
    set_count(stats, "blocks_missing", block->blocks_missing);
    set_count(stats, "blocks_with_dropouts", block->blocks_with_dropouts);
    set_count(stats, "blocks_over_budget", block->blocks_over_budget);
    set_count(stats, "blocks_untracked", block->blocks_untracked);
    set_count(stats, "subbands_silenced", block->subbands_silenced);
    set_count(stats, "subbands_fallback", block->subbands_fallback);
    set_count(stats, "estimator_restarts", block->restarts);
    set_count(stats, "streams", block->streams);
    set_count(stats, "streams_unverified", block->streams_unverified);
    set_count(stats, "covariances_in", block->covariances_in);
    set_count(stats, "covariances_superseded",
              block->covariances_superseded + analog->covariances_superseded);
    set_count(stats, "settings", block->settings);
    set_count(stats, "subscriptions", block->subscriptions);
}

static void add_refusals(json_t *stats, const tally *block, const tally *analog,
                         const peers *estimators)
{
    json_t *reasons = json_object();
    uint64_t rejected = 0;
    for (refusal reason = REFUSAL_NONE + 1; reason < REFUSAL_COUNT; reason++) {
        const uint64_t count = reason == REFUSAL_OVERSIZED
                                   ? estimators->oversized
                                   : block->refused[reason] + analog->refused[reason];
        set_count(reasons, refusal_name(reason), count);
        rejected += count;
    }
    set_count(stats, "rejected", rejected);
    json_object_set_new(stats, "rejected_by_reason", reasons);
}

static void add_peers(json_t *stats, const daemon_state *state)
{
    const peers *const sockets[] = {&state->csi_peers, &state->out_peers, &state->stats_peers};
    json_t *connections = json_object(), *disconnects = json_object(), *denied = json_object();
    for (size_t index = 0; index < sizeof sockets / sizeof sockets[0]; index++) {
        const peers *each = sockets[index];
        set_count(connections, each->key, each->connects - each->disconnects);
        set_count(disconnects, each->key, each->disconnects);
        set_count(denied, each->key, each->denied);
    }
    json_object_set_new(stats, "connections", connections);
    json_object_set_new(stats, "disconnects", disconnects);
    json_object_set_new(stats, "peers_denied", denied);
}

static void add_upkeep(json_t *stats, const daemon_state *state, const tally *block)
{
    set_count(stats, "reloads", block->reloads);
    set_count(stats, "reloads_refused", state->reloads_refused);
    json_object_set_new(stats, "needs_restart", json_boolean(state->needs_restart));
    set_count(stats, "saves", saver_saves(state->steerer.keeper));
    set_count(stats, "saves_failed", saver_failures(state->steerer.keeper));
    set_count(stats, "log_lines_dropped", log_lines_dropped());
}

static void add_last_block(json_t *stats, const tally *block, double stale_s)
{
    const bool serving = block->blocks_out > 0;
    set_text(stats, "state",
             !serving                                    ? "waiting"
             : seconds_since(block->served_ns) > stale_s ? "stale"
                                                         : "serving");
    set_count(stats, "block", block->block);
    set_real(stats, "block_age_s", serving ? seconds_since(block->served_ns) : NAN);
    set_count(stats, "users", block->users);
    set_count(stats, "subbands", block->subbands);

    json_t *sinr_db = json_array(), *ids = json_array(), *left_out = json_array();
    double sum_rate = 0;
    for (unsigned user = 0; user < block->users; user++) {
        const double rate = block->rates[user];
        const double decibels = 10 * log10(expm1(rate * M_LN2));
        json_array_append_new(sinr_db, json_real(fmax(decibels, LEAST_SINR_DB)));
        sum_rate += rate;
        json_array_append_new(ids, json_integer(block->ids[user]));
        if (rate == 0)
            json_array_append_new(left_out, json_integer(block->ids[user]));
    }
    json_object_set_new(stats, "sinr_db", sinr_db);
    json_object_set_new(stats, "user_ids", ids);
    json_object_set_new(stats, "left_out", left_out);
    set_real(stats, "sum_rate", serving ? sum_rate : NAN);
}

json_t *stats_collect(daemon_state *state)
{
    const tally *block = report_latest(&state->block_report);
    const tally *analog = report_latest(&state->analog_report);

    json_t *stats = json_object();
    add_identity(stats, state);
    add_counters(stats, block, analog);
    add_refusals(stats, block, analog, &state->csi_peers);
    add_peers(stats, state);
    json_object_set_new(stats, "digital_us", percentiles(&state->digital_durations));
    json_object_set_new(stats, "analog_us", percentiles(&state->steerer.durations));
    set_count(stats, "epoch", block->epoch);
    set_count(stats, "settings_declined", atomic_load(&state->steerer.declined));
    set_real(stats, "setting_age_s", seconds_since(block->setting_made_ns));
    set_real(stats, "captured", block->captured);
    add_upkeep(stats, state, block);
    add_last_block(stats, block, state->reloaded.stale_s);
    return stats;
}
