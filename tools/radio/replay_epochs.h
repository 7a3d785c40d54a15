/* Recorded ECSI names settings of a daemon that has gone. This finds the running daemon's setting
 * with the same codes, or else the one that serves the block. It prints its own errors. */
#ifndef TOOLS_REPLAY_EPOCHS_H
#define TOOLS_REPLAY_EPOCHS_H

#include <hbf/message.h>
#include <stdbool.h>

typedef struct replay_epochs replay_epochs;

replay_epochs *replay_epochs_create(const char *out_endpoint, double timeout_s);
void replay_epochs_destroy(replay_epochs *self);

/* Waits for a setting in the cell of an ECSI header. Translating does so too, if need be. */
bool replay_epochs_connect(replay_epochs *self, const hbf_header *header);

/* Takes each frame of the recording in turn, from either side, before it is sent. */
void replay_epochs_note(replay_epochs *self, const unsigned char *frame, size_t size);

/* Replaces the epoch of an ECSI header, and says whether the new setting has the recorded one's
 * codes. False if the daemon has published no setting, or when interrupted. */
bool replay_epochs_translate(replay_epochs *self, hbf_header *header, bool *same_codes);

#endif
