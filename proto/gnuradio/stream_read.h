/* Finds the blocks in the messages of one of GNU Radio's ZeroMQ stream sinks; docs/gnuradio.md has
 * the rules. Nothing here allocates or copies, and no pointer needs to be aligned. */
#ifndef PROTO_GNURADIO_STREAM_READ_H
#define PROTO_GNURADIO_STREAM_READ_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { STREAM_SAMPLE_BYTES = 8 }; /* complex float32 */

/* The samples of one message. */
typedef struct stream_chunk {
    const unsigned char *samples;
    uint64_t count;
    uint64_t offset;   /* from the tag header, which counts vectors */
    uint64_t position; /* of its first sample in the stream */
} stream_chunk;

/* Samples `at` to `at + count` of a block. A block's pieces come in order and without a gap, until
 * one ends it or an empty one gives it up. */
typedef struct stream_piece {
    uint64_t block;
    const unsigned char *samples;
    uint64_t at, count;
} stream_piece;

typedef struct stream_reader {
    uint64_t block_samples, stated_length;
    uint64_t vector_length; /* 0 while it is unknown */
    bool tagged;
    bool unverified; /* it is cutting by count alone, so a loss would go unseen */

    stream_chunk last;     /* the previous tagged message */
    bool last_waits;       /* for the vector length, without which it has no position */
    stream_chunk queue[2]; /* still to be cut */

    uint64_t position; /* of the sample that comes next if none is lost */
    uint64_t filled;   /* samples given of the block in hand */
    bool has_given_up, owes_notice;
    uint64_t given_up; /* the last block that was, so that none is counted twice */
} stream_reader;

/* `vector_length` is the sink's, or 0 to work it out. */
void stream_reader_init(stream_reader *self, uint64_t block_samples, uint64_t vector_length);

/* Takes a message, once stream_reader_next has run dry. The frame must stay where it is until that
 * has happened after the following message too. False if it cannot be part of this stream. */
bool stream_reader_push(stream_reader *self, const void *frame, size_t size);

/* False when there is no more. */
bool stream_reader_next(stream_reader *self, stream_piece *piece);

/* Gives up the block in hand, if any, and lets go of all frames. It keeps its place. */
void stream_reader_give_up(stream_reader *self);

/* The same, and the next message begins another stream. */
void stream_reader_restart(stream_reader *self);

#endif
