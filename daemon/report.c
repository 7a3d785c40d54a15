#include "report.h"

#include "clock.h"
#include "log.h"

bool report_init(report *self)
{
    return mailbox_init(&self->published, sizeof(tally)) &&
           ring_init(&self->events, REFUSAL_COUNT, sizeof(refusal_event));
}

void report_free(report *self)
{
    mailbox_free(&self->published);
    ring_free(&self->events);
}

void report_refusal(report *self, refusal reason, const inbound *message)
{
    const uint64_t total = ++self->own.refused[reason];
    const uint64_t now = monotonic_ns();
    refusal_event *event = ring_back(&self->events);
    if (!event || now < self->quiet_until_ns[reason])
        return;
    self->quiet_until_ns[reason] = now + NS_PER_S;
    *event = (refusal_event){.reason = reason,
                             .has_header = message->has_header,
                             .header = message->header,
                             .frame_size = message->frame_size,
                             .total = total};
    ring_push(&self->events);
}

void report_publish(report *self)
{
    *(tally *)mailbox_draft(&self->published) = self->own;
    mailbox_post(&self->published);
}

void timings_record(timings *self, uint64_t duration_ns)
{
    const uint64_t count = atomic_load_explicit(&self->count, memory_order_relaxed);
    const uint64_t total_ns = atomic_load_explicit(&self->total_ns, memory_order_relaxed);
    atomic_store_explicit(&self->total_ns, total_ns + duration_ns, memory_order_relaxed);
    atomic_store_explicit(&self->recent_us[count % RECENT_TIMINGS], (float)duration_ns / NS_PER_US,
                          memory_order_relaxed);
    atomic_store_explicit(&self->count, count + 1, memory_order_release);
}

const tally *report_latest(report *self)
{
    mailbox_collect(&self->published);
    return mailbox_value(&self->published);
}

void report_log_events(report *self, const daemon_config *config)
{
    for (const refusal_event *event; (event = ring_front(&self->events)); ring_pop(&self->events))
        refusal_log(event, config);

    const uint64_t unverified = report_latest(self)->streams_unverified;
    if (unverified > self->streams_warned_of)
        log_line(LEVEL_WARNING,
                 "a stream without tags is not in whole blocks of %zu samples, so it cannot reveal "
                 "a loss or a late start, after which every block would be misaligned; turn on the "
                 "sink's Pass Tags, or give it a vector length of one block",
                 config_input_samples(config));
    self->streams_warned_of = unverified;
}
