/* What one working thread tells the control thread, without either waiting for the other. */
#ifndef DAEMON_REPORT_H
#define DAEMON_REPORT_H

#include "inbound.h"
#include "mailbox.h"
#include "ring.h"

enum { RECENT_TIMINGS = 1024 };

/* Published whole, so that the counters always add up. */
typedef struct tally {
    uint64_t blocks_out, blocks_skipped, blocks_refused, blocks_missing, blocks_with_dropouts;
    uint64_t reloads, subbands_silenced;
    uint64_t blocks_over_budget, blocks_untracked, subbands_fallback, restarts;
    uint64_t covariances_in, covariances_superseded, settings, subscriptions;
    uint64_t streams, streams_unverified;
    uint64_t refused[REFUSAL_COUNT];

    /* The newest setting. */
    uint64_t epoch, setting_made_ns;
    double captured;

    /* The last block served. */
    uint64_t block, served_ns;
    unsigned users, subbands;
    float rates[HBF_MAX_USERS];
    uint32_t ids[HBF_MAX_USERS];
} tally;

typedef struct report {
    tally own; /* the worker's to change */
    uint64_t quiet_until_ns[REFUSAL_COUNT];
    ring events;                /* of refusal_event */
    uint64_t streams_warned_of; /* the control thread's */

    mailbox published; /* of tally */
} report;

/* The durations of one stage's recent runs. One thread records them. */
typedef struct timings {
    _Atomic uint64_t count, total_ns;
    _Atomic float recent_us[RECENT_TIMINGS];
} timings;

/* `self` starts zeroed. False if there is no memory. */
bool report_init(report *self);
void report_free(report *self);

/* For the worker. A refusal is always counted, and goes to the log once a second for a reason. */
void report_refusal(report *self, refusal reason, const inbound *message);
void report_publish(report *self);
void timings_record(timings *self, uint64_t duration_ns);

/* For the control thread. The tally is valid until the next call of either. */
const tally *report_latest(report *self);
void report_log_events(report *self, const daemon_config *config);

#endif
