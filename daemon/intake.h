/* Reads the estimators' socket in the configured format. Messages of our own protocol are known by
 * their first 8 bytes, and are taken in every format. */
#ifndef DAEMON_INTAKE_H
#define DAEMON_INTAKE_H

#include "calibration.h"
#include "stream_input.h"

typedef struct intake {
    void *socket;
    const daemon_config *config;
    const daemon_calibration *calibration;
    stream_input streams;
    uint64_t next_pdu_block;
} intake;

/* `self` starts zeroed, and may be freed even so. False if there is no memory. */
bool intake_init(intake *self, void *socket, const daemon_config *config,
                 const daemon_calibration *calibration);
void intake_free(intake *self);

/* False if nothing is waiting. Otherwise `message`, which must be zeroed, is refused for `reason`,
 * or accepted, or neither: a stream's message has been read, and its blocks come next. */
bool intake_receive(intake *self, inbound *message, refusal *reason);

#endif
