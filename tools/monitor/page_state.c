#include "monitor/page_state.h"

#include "common/print.h"
#include "common/waiting.h"

#include <math.h>
#include <stdlib.h>

static json_t *real_or_null(double value)
{
    return isfinite(value) ? json_real(value) : json_null();
}

static json_t *text_of(const char *raw)
{
    char *text = escaped_copy(raw);
    json_t *value = json_string(text);
    free(text);
    return value;
}

static json_t *list_history(const subject *self)
{
    json_t *list = json_array();
    const uint64_t first = self->points > HISTORY_POINTS ? self->points - HISTORY_POINTS : 0;
    for (uint64_t index = first; index < self->points; index++) {
        const history_point *point = &self->history[index % HISTORY_POINTS];
        json_array_append_new(list, json_pack("{sf so so}", "age_s", seconds_since(point->time_ns),
                                              "sum_rate", real_or_null(point->sum_rate),
                                              "block_rate", real_or_null(point->block_rate)));
    }
    return list;
}

static json_t *describe(const subject *self)
{
    static const char *const COUNTERS[] = {"blocks_out", "blocks_skipped", "blocks_over_budget",
                                           "rejected", "settings"};
    json_t *rates = json_object();
    for (size_t index = 0; index < sizeof COUNTERS / sizeof COUNTERS[0]; index++)
        json_object_set_new(rates, COUNTERS[index],
                            real_or_null(subject_rate(self, COUNTERS[index])));
    return json_pack("{ss so ss so so sO? so sO? so}", "name", self->name, "endpoint",
                     text_of(self->client.endpoint), "condition", subject_condition(self),
                     "problem", self->gone ? text_of(self->client.problem) : json_null(),
                     "answer_age_s",
                     real_or_null(self->stats ? seconds_since(self->answered_ns) : NAN), "stats",
                     self->stats, "rates", rates, "beams_epoch",
                     json_object_get(self->beams, "epoch"), "history", list_history(self));
}

json_t *page_state(const subject *subjects, unsigned count, const subject *chosen)
{
    json_t *daemons = json_array();
    for (const subject *each = subjects; each < subjects + count; each++)
        json_array_append_new(daemons, json_pack("{ss ss}", "name", each->name, "condition",
                                                 subject_condition(each)));
    return json_pack("{sf so so}", "interval_s", subjects->interval_s, "daemons", daemons, "chosen",
                     chosen ? describe(chosen) : json_null());
}
