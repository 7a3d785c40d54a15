/* Makes analog settings in a preallocated pool. Each goes round: unused, filled by the steering
 * thread, ready, in the block thread's history, unused. The steering thread is the analog thread,
 * or with the source "instant" the block thread itself. */
#ifndef DAEMON_STEERING_H
#define DAEMON_STEERING_H

#include "beam_snapshot.h"
#include "report.h"
#include "saver.h"

#include <hbf/analog.h>

typedef struct beams {
    hbf_setting *setting;
    uint64_t epoch, made_ns;
    double captured; /* of the channel that it was steered on; NaN for the default spread */

    /* The block thread's own. */
    uint64_t first_block;
    uint64_t audience; /* the publisher's, when this was last sent */
} beams;

typedef struct steering {
    hbf_analog *analog;
    saver *keeper;                       /* or NULL */
    void *saved;                         /* the state file that it resumed from, or NULL */
    const hbf_complex *saved_covariance; /* within that, or NULL */
    beams *pool;
    unsigned pool_size;
    ring unused, ready; /* of beams pointers */
    const beams *newest;
    bool steered; /* the newest is no longer the default spread */
    double min_gain;
    bool predicts_gain;
    double gain; /* of the setting that was solved last, over the newest */
    _Atomic uint64_t declined;
    timings durations;
    beam_snapshot shown;
} steering;

/* `self` starts zeroed. `kept` is the most settings that the block thread holds at once. The
 * saved beams, or else the default spread, are ready at once. */
hbf_status steering_init(steering *self, const hbf_array *array, const daemon_config *config,
                         unsigned kept);
void steering_free(steering *self);

/* For the steering thread, at start-up and after a reload. */
void steering_configure(steering *self, const daemon_config *config);

/* For the steering thread. Solving needs room, and leaves the setting unseen until it is
 * handed over. Handing over is false, and does nothing, if the setting would gain too little. */
bool steering_has_room(steering *self);
hbf_status steering_solve(steering *self, const hbf_block *block);
bool steering_hand_over(steering *self);

/* For the block thread. The oldest ready setting, or NULL. */
beams *steering_take(steering *self);
void steering_give_back(steering *self, beams *retired);

#endif
