/* Listens to both sides of the daemon without holding either up. It prints its own errors. */
#ifndef TOOLS_TAP_H
#define TOOLS_TAP_H

#include "files/recording.h"

enum { TAP_QUEUE_MESSAGES = 8192 }; /* from each peer, to ride out a slow disk */

typedef struct tap tap;

/* Each is a list of endpoints with commas between them, or NULL. It connects, unless an endpoint
 * says otherwise. */
tap *tap_open(const char *estimators, const char *daemon);
void tap_close(tap *self);

/* Takes a frame that is waiting, or else waits briefly for one, up to the deadline. The frames of
 * one message come together, and data lasts until the next call. */
bool tap_receive(tap *self, uint64_t deadline_ns, recorded_frame *frame);

#endif
