/* A copy of the newest setting for the stats socket, since the pool's own go round too fast. */
#ifndef DAEMON_BEAM_SNAPSHOT_H
#define DAEMON_BEAM_SNAPSHOT_H

#include "config.h"
#include "mailbox.h"

#include <hbf/setting.h>

typedef struct beam_snapshot {
    mailbox newest;
    size_t elements; /* antennas times chains */
    bool calibrated; /* F does not follow from the codes, so it is copied too */
} beam_snapshot;

/* False if there is no memory. A zeroed one may be freed. */
bool beam_snapshot_init(beam_snapshot *self, const hbf_array *array);
void beam_snapshot_free(beam_snapshot *self);

/* For the steering thread. */
void beam_snapshot_take(beam_snapshot *self, const hbf_setting *setting, uint64_t epoch);

/* For the control thread: the answer to "beams", whose keys docs/protocol.md lists. The caller
 * frees it. NULL if there is no memory. */
char *beam_snapshot_describe(beam_snapshot *self, const daemon_config *config);

#endif
