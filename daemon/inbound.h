/* One block or covariance from an estimator, checked against the configuration and used in place.
 */
#ifndef DAEMON_INBOUND_H
#define DAEMON_INBOUND_H

#include "block_pool.h"
#include "refusal.h"
#include "users.h"

#include <zmq.h>

typedef enum sample_encoding {
    ENCODING_FLOAT32,
    ENCODING_INT16,
    ENCODING_BIG_FLOAT32, /* big-endian, as in a PDU */
    ENCODING_BIG_FLOAT64,
} sample_encoding;

typedef struct inbound {
    zmq_msg_t frame;
    size_t frame_size;
    hbf_header header;
    user_terms terms;

    /* As they came, in the frame or the buffer. The samples are NULL unless it is accepted. */
    unsigned char *samples;
    sample_encoding encoding;
    hbf_complex *error_covariance;

    hbf_block block;      /* borrows from the rest, and has no values until it is conditioned */
    block_buffer *buffer; /* of a block that was cut from a stream, and so has no frame */
    zmq_msg_t widened;    /* int16 samples, as floats */
    bool holds_frame, holds_widened;
    bool has_header;     /* the header was read, and names a kind */
    bool names_no_epoch; /* as ECSI, it goes with the setting in force */
} inbound;

/* Reads the header of the frame that `message` holds, as a message of our own protocol. */
hbf_fault inbound_read_header(inbound *message);

/* Checks and accepts such a message, given what reading its header found. */
refusal inbound_admit_native(inbound *message, hbf_fault fault, const daemon_config *config);

/* Gives a message that came without a header the one that `input` configures. */
void inbound_assume_header(inbound *message, uint64_t block, const daemon_config *config);

/* Checks and accepts it. The samples must not lie within the zmq_msg_t itself, which moves. */
refusal inbound_admit_samples(inbound *message, unsigned char *samples, sample_encoding encoding,
                              const daemon_config *config);

/* Whether it is CSI or ECSI for this cell, well formed or not. */
bool inbound_is_block(const inbound *message, const daemon_config *config);

static inline bool inbound_is_accepted(const inbound *message)
{
    return message->samples != NULL;
}

/* Hands it to an empty `target`, without copying its samples, and leaves `source` empty. */
void inbound_move(inbound *target, inbound *source);

/* Leaves it empty, as a zeroed one is. */
void inbound_release(inbound *message);

#endif
