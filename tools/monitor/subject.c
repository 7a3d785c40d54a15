#include "monitor/subject.h"

#include "common/print.h"
#include "common/stats_values.h"
#include "common/waiting.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const double WANTED_S = 10;

bool subject_open(subject *self, const subject_plan *plan, double interval_s, double timeout_s)
{
    self->interval_s = interval_s;
    self->client = (stats_client){.endpoint = plan->endpoint,
                                  .daemon_key = *plan->daemon_key.text ? &plan->daemon_key : NULL,
                                  .timeout_s = timeout_s};
    self->name = escaped_copy(plan->name);
    return (self->name || FAIL("out of memory")) && stats_client_open(&self->client);
}

void subject_close(subject *self)
{
    stats_client_close(&self->client);
    json_decref(self->stats);
    json_decref(self->earlier_stats);
    json_decref(self->beams);
    free(self->name);
}

const json_t *subject_current_stats(const subject *self)
{
    return self->gone ? NULL : self->stats;
}

const char *subject_condition(const subject *self)
{
    if (self->gone)
        return "gone";
    return self->stats ? stats_state(self->stats) : "connecting";
}

double subject_rate(const subject *self, const char *key)
{
    return stats_rate(self->earlier_stats, subject_current_stats(self), key,
                      (double)(self->answered_ns - self->earlier_ns) / NS_PER_S);
}

void subject_want_beams(subject *self)
{
    self->wanted_until_ns = deadline_after(WANTED_S);
}

static void take_stats(subject *self, json_t *stats)
{
    if (self->announces && !stats && !self->gone)
        print_warning("%s is gone: %s", self->name, self->client.problem);
    if (self->announces && stats && !subject_current_stats(self))
        print_diagnostic("", "%s answers", self->name);

    if (stats) {
        json_decref(self->earlier_stats);
        self->earlier_stats = json_incref((json_t *)subject_current_stats(self));
        self->earlier_ns = self->answered_ns;
        json_decref(self->stats);
        self->stats = stats;
        self->answered_ns = now_ns();
    }
    self->gone = !stats;
    self->owes_beams = stats && !json_equal(json_object_get(stats, "epoch"),
                                            json_object_get(self->beams, "epoch"));
    const bool serving = strcmp(subject_condition(self), "serving") == 0;
    self->history[self->points++ % HISTORY_POINTS] =
        (history_point){.time_ns = now_ns(),
                        .sum_rate = serving ? stats_number(stats, "sum_rate") : NAN,
                        .block_rate = subject_rate(self, "blocks_out")};
}

static void take_beams(subject *self, json_t *beams)
{
    self->owes_beams = false;
    if (!beams)
        return;
    json_decref(self->beams);
    self->beams = beams;
}

/* Beams go before stats that are due, or a daemon slower than the interval would never show any. */
static bool begin_question(subject *self)
{
    const uint64_t now = now_ns();
    if (self->owes_beams && now < self->wanted_until_ns) {
        stats_client_begin(&self->client, ASK_BEAMS);
        return true;
    }
    if (now < self->due_ns)
        return false;
    self->due_ns = deadline_after(self->interval_s);
    stats_client_begin(&self->client, ASK_STATS);
    return true;
}

uint64_t subject_tend(subject *self, zmq_pollitem_t *item)
{
    json_t *answer;
    if (self->asking && stats_client_advance(&self->client, &answer)) {
        (self->client.question == ASK_STATS ? take_stats : take_beams)(self, answer);
        self->asking = false;
    }
    self->asking = self->asking || begin_question(self);
    *item = self->asking ? stats_client_item(&self->client) : (zmq_pollitem_t){.fd = -1};
    return self->asking ? self->client.deadline_ns : self->due_ns;
}
