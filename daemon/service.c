#include "service.h"

#include "clock.h"
#include "notifier.h"
#include "stats.h"

#include <inttypes.h>
#include <string.h>
#include <systemd/sd-daemon.h>

enum { FEEDS_IN_TIMEOUT = 8, LEAST_WATCHDOG_S = 2, STUCK_S = 3 };

static uint64_t count_of(const json_t *stats, const char *key)
{
    return (uint64_t)json_integer_value(json_object_get(stats, key));
}

/* Returns whether the status line has changed. */
static bool describe(service *self)
{
    json_t *stats = stats_collect(self->state);
    const uint64_t now = monotonic_ns(), blocks_out = count_of(stats, "blocks_out");
    if (now - self->described_ns >= NS_PER_S) {
        self->blocks_per_s =
            (double)(blocks_out - self->blocks_out) * NS_PER_S / (double)(now - self->described_ns);
        self->blocks_out = blocks_out;
        self->described_ns = now;
    }
    const char *state = json_string_value(json_object_get(stats, "state"));
    char status[STATUS_BYTES];
    snprintf(status, sizeof status, "cell %u: %s, %.0f blocks/s, %" PRIu64 " refused%s%s%s",
             self->state->config.cell, self->is_stuck || !state ? "stuck" : state,
             self->blocks_per_s, count_of(stats, "rejected"),
             self->state->needs_restart ? "; needs a restart" : "",
             *self->reload_error ? "; reload failed: " : "", self->reload_error);
    json_decref(stats);

    const bool changed = strcmp(status, self->status) != 0;
    memcpy(self->status, status, sizeof status);
    return changed;
}

static void announce_ready(service *self)
{
    describe(self);
    notifier_post(NOTICE_STATUS, "STATUS=%s", self->status);
    notifier_post(NOTICE_READY, "READY=1");
}

void service_ready(service *self, daemon_state *state)
{
    const uint64_t now = monotonic_ns();
    *self = (service){.state = state, .alive_ns = now, .described_ns = now};
    if (sd_watchdog_enabled(0, &self->watchdog_us) <= 0)
        self->watchdog_us = 0;
    else if (self->watchdog_us * NS_PER_US < LEAST_WATCHDOG_S * NS_PER_S)
        log_line(LEVEL_WARNING,
                 "WatchdogSec is below %d s, but an idle daemon shows life only once a second",
                 LEAST_WATCHDOG_S);
    announce_ready(self);
}

static void watch_block_thread(service *self, uint64_t now)
{
    if (pulse_felt(&self->state->block_pulse))
        self->alive_ns = now;
    if (self->watchdog_us > 0 && self->alive_ns > self->fed_ns &&
        now - self->fed_ns >= self->watchdog_us / FEEDS_IN_TIMEOUT * NS_PER_US) {
        notifier_post(NOTICE_WATCHDOG, "WATCHDOG=1");
        self->fed_ns = now;
    }
    const bool is_stuck = now - self->alive_ns >= STUCK_S * NS_PER_S;
    if (is_stuck && !self->is_stuck)
        log_line(LEVEL_WARNING, "the block thread has shown no life for %d s", STUCK_S);
    self->is_stuck = is_stuck;
}

void service_tend(service *self)
{
    if (!notifier_has_manager())
        return;
    const uint64_t now = monotonic_ns();
    watch_block_thread(self, now);
    if (now - self->described_ns >= NS_PER_S && describe(self))
        notifier_post(NOTICE_STATUS, "STATUS=%s", self->status);
}

void service_begin_reload(void)
{
    log_forget_errors();
    notifier_post(NOTICE_RELOADING, "RELOADING=1\nMONOTONIC_USEC=%" PRIu64,
                  monotonic_ns() / NS_PER_US);
}

void service_end_reload(service *self)
{
    snprintf(self->reload_error, sizeof self->reload_error, "%s", log_first_error());
    log_forget_errors();
    announce_ready(self);
}

void service_stopping(void)
{
    notifier_post(NOTICE_STOPPING, "STOPPING=1");
}

void service_end(bool failed)
{
    notifier_post(NOTICE_STATUS, "STATUS=%s%s", failed ? "failed: " : "stopped",
                  failed ? log_first_error() : "");
    notifier_finish();
}
