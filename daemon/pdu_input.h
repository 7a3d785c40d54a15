/* A PDU from GNU Radio's message sink, as a block or a covariance. */
#ifndef DAEMON_PDU_INPUT_H
#define DAEMON_PDU_INPUT_H

#include "inbound.h"

/* Checks and accepts the frame that `message` holds. `next_block` numbers a block that states no
 * number, and is moved past any block. */
refusal pdu_admit(inbound *message, uint64_t *next_block, const daemon_config *config);

#endif
