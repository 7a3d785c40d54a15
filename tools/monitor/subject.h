/* One watched daemon: the questions to it, and what it answered. However many pages and scrapers
 * there are, it gets one round of questions an interval. */
#ifndef TOOLS_MONITOR_SUBJECT_H
#define TOOLS_MONITOR_SUBJECT_H

#include "common/stats_client.h"

enum { HISTORY_POINTS = 600 };

typedef struct history_point {
    uint64_t time_ns;
    double sum_rate, block_rate; /* NaN where there was none */
} history_point;

typedef struct subject_plan {
    const char *name, *endpoint;
    curve_key daemon_key; /* empty for the run's */
} subject_plan;

typedef struct subject {
    char *name; /* escaped, and so valid UTF-8 */
    stats_client client;
    double interval_s;
    bool announces; /* its coming and going, on standard error */

    bool asking, owes_beams, gone;
    uint64_t due_ns, wanted_until_ns;

    json_t *stats, *earlier_stats, *beams; /* the last answers, kept while it is gone; or NULL */
    uint64_t answered_ns, earlier_ns;
    history_point history[HISTORY_POINTS]; /* circular */
    uint64_t points;
} subject;

/* `self` starts zeroed, and the plan outlives it. Prints its own errors. */
bool subject_open(subject *self, const subject_plan *plan, double interval_s, double timeout_s);
void subject_close(subject *self);

/* Does what is due. Returns when it is to be called again at the latest, and sets the item to one
 * that is ready when there is more to do. */
uint64_t subject_tend(subject *self, zmq_pollitem_t *item);

/* Beams can be large, so they are fetched only for a while after someone has looked. */
void subject_want_beams(subject *self);

/* "connecting" before any outcome, "gone" after a failed question, and else the daemon's state. */
const char *subject_condition(const subject *self);

/* The stats if they are current, or else NULL. */
const json_t *subject_current_stats(const subject *self);

/* A counter's rise each second, or NaN. */
double subject_rate(const subject *self, const char *key);

#endif
