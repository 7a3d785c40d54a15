/* Makes the frames for the front ends, in the format that `output` configures. */
#ifndef DAEMON_OUTBOUND_H
#define DAEMON_OUTBOUND_H

#include "crew.h"
#include "gr_outbound.h"
#include "inbound.h"
#include "steering.h"

#include <quantiser.h>

typedef struct outbound {
    const daemon_config *config;
    bool calibrated;
    quantiser *rounding;   /* NULL for float32 */
    gr_outbound *gnuradio; /* NULL for the native format */
} outbound;

/* False if there is no memory. Free it even then. */
bool outbound_init(outbound *self, const daemon_config *config, const hbf_array *array);
void outbound_free(outbound *self);

/* False where each block's frame brings its own setting. */
bool outbound_has_setting_frames(const outbound *self);

/* The rest fail only when ZeroMQ has no memory, and then leave no frame to close. */
bool outbound_setting(const outbound *self, const beams *entry, zmq_msg_t *frame);

/* Starts the frame that answers a block, and returns where its weights go, or NULL. The frame is
 * then finished or closed. */
hbf_complex *outbound_open_weights(const outbound *self, const inbound *message, zmq_msg_t *frame);
bool outbound_finish_weights(outbound *self, const inbound *message, const beams *used,
                             const outcome *result, zmq_msg_t *frame);

#endif
