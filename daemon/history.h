/* The block thread's settings: past ones, the one in force, and those announced for later. */
#ifndef DAEMON_HISTORY_H
#define DAEMON_HISTORY_H

#include "steering.h"

enum { MAX_PENDING = 16 };

typedef struct history {
    beams *live[1 + MAX_PENDING]; /* the one in force, then the pending ones in order */
    unsigned live_count;
    beams **past; /* circular; NULL where nothing has been retired yet */
    unsigned past_size, oldest;
    unsigned lead_blocks;
    bool has_block;
    uint64_t last_block;
} history;

/* The most settings that a history holds at once. */
unsigned history_capacity(const daemon_config *config);

/* False if there is no memory. */
bool history_init(history *self, const daemon_config *config);
void history_free(history *self);

/* False while as many settings are pending as can be. */
bool history_has_room(const history *self);

/* Schedules a new setting, after the lead. Settings that fall out go back to `pool`. */
void history_add(history *self, beams *entry, steering *pool);

/* Notes a block's number and brings the settings that are due into force. When the numbers have
 * started again, all are due. Returns whether the one in force has a new first block. */
bool history_advance(history *self, uint64_t block, bool restarted, steering *pool);

/* NULL if the epoch is unknown or forgotten. */
beams *history_find(const history *self, uint64_t epoch);

#endif
