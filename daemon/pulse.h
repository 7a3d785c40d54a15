/* Whether the block thread is alive. It is while it goes round its loop, which it does at least
 * once a second. A legal block can take far longer, so it also is while it computes on one, up to a
 * processor time that no block of that size needs. */
#ifndef DAEMON_PULSE_H
#define DAEMON_PULSE_H

#include "config.h"

#include <stdatomic.h>
#include <time.h>

typedef struct pulse {
    _Atomic uint64_t beats;
    _Atomic double allowance_ns; /* for the block in hand */

    /* The control thread's own. */
    clockid_t clock; /* of the block thread's processor time */
    uint64_t seen_beats, seen_used_ns, used_at_beat_ns;
} pulse;

/* For the block thread. Neither makes a system call. */
void pulse_beat(pulse *self);
void pulse_begin_block(pulse *self, const hbf_block *block, const daemon_config *config);

/* For the control thread: whether there was a sign of life since the last call. */
bool pulse_felt(pulse *self);

#endif
