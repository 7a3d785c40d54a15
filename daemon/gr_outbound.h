/* Settings and weights as GNU Radio's stream vectors and PDUs; docs/gnuradio.md is the reference.
 */
#ifndef DAEMON_GR_OUTBOUND_H
#define DAEMON_GR_OUTBOUND_H

#include "reply.h"

#include <zmq.h>

typedef struct gr_outbound gr_outbound;

/* It borrows the configuration. NULL if there is no memory. */
gr_outbound *gr_outbound_create(const daemon_config *config);
void gr_outbound_destroy(gr_outbound *self);

/* Each makes a frame; false if ZeroMQ has no memory. A setting, whose RF header this is, is
 * always a PDU. */
bool gr_outbound_setting(const hbf_header *header, const hbf_setting *setting, zmq_msg_t *frame);
bool gr_outbound_weights(gr_outbound *self, const reply *answer, zmq_msg_t *frame);

#endif
