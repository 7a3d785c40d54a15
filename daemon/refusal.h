/* Why a message is refused. The names are published in the stats. */
#ifndef DAEMON_REFUSAL_H
#define DAEMON_REFUSAL_H

#include "config.h"

#include <hbf/common.h>
#include <hbf/message.h>

typedef enum refusal {
    REFUSAL_NONE = 0,
    REFUSAL_TRUNCATED,
    REFUSAL_OVERSIZED, /* ZeroMQ refuses it, and peers.c counts it */
    REFUSAL_MAGIC,
    REFUSAL_VERSION,
    REFUSAL_KIND,
    REFUSAL_FORMAT,
    REFUSAL_SIZE,
    REFUSAL_VALUE,
    REFUSAL_EXTENSION,
    REFUSAL_RECORD,
    REFUSAL_FRAMES,
    REFUSAL_KEY,
    REFUSAL_STREAM,
    REFUSAL_PARTIAL,
    REFUSAL_PDU,
    REFUSAL_METADATA,
    REFUSAL_SAMPLES,
    REFUSAL_CELL,
    REFUSAL_DIRECTION,
    REFUSAL_SOURCE,
    REFUSAL_ARRAY,
    REFUSAL_LIMIT,
    REFUSAL_EPOCH,
    REFUSAL_NOT_FINITE,
    REFUSAL_NO_SIGNAL,
    REFUSAL_COVARIANCE,
    REFUSAL_SOLVER,
    REFUSAL_COUNT,
} refusal;

/* What the log needs to know of one refused message. */
typedef struct refusal_event {
    refusal reason;
    bool has_header;
    hbf_header header;
    size_t frame_size;
    uint64_t total; /* refusals for this reason so far */
} refusal_event;

refusal refusal_of_fault(hbf_fault fault);
refusal refusal_of_status(hbf_status status);
const char *refusal_name(refusal reason);
void refusal_log(const refusal_event *event, const daemon_config *config);

#endif
