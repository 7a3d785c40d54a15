/* Blocks from GNU Radio's stream sinks. Each connection and key is a stream of its own, so that no
 * block ever mixes two. */
#ifndef DAEMON_STREAM_INPUT_H
#define DAEMON_STREAM_INPUT_H

#include "inbound.h"

#include <stream_read.h>

/* Room for the connections that have ended, and for several peers of an endpoint that is bound. */
enum { SPARE_STREAMS = 3 };

typedef struct stream {
    const void *connection;
    int descriptor;
    uint64_t key_hash;
    uint64_t heard;      /* when, in messages; 0 for an unused one */
    zmq_msg_t frames[2]; /* its last two, as its reader needs */
    unsigned newest;
    stream_reader reader;
    block_buffer *buffer; /* for the block in hand */
} stream;

typedef struct stream_input {
    const daemon_config *config;
    block_pool pool;
    stream streams[MAX_ENDPOINTS + SPARE_STREAMS];
    unsigned count;
    uint64_t messages;
    uint64_t begun, unverified; /* streams so far, and those that could not reveal a loss */
} stream_input;

/* `kept` is the most blocks that the rest of the daemon holds at once. False if there is no memory.
 * Such a one, or a zeroed one, may be freed, once all its blocks have been released. */
bool stream_input_init(stream_input *self, const daemon_config *config, unsigned kept);
void stream_input_free(stream_input *self);

/* Takes the frame out of `message`, once stream_input_next has run dry. `key` may be empty. False
 * if the frame is no part of a stream. */
bool stream_input_push(stream_input *self, inbound *message, zmq_msg_t *key);

/* Fills an empty `message` with the next block that is whole, or that has been given up. False if
 * there is none. */
bool stream_input_next(stream_input *self, inbound *message, refusal *reason);

#endif
