#include "stream_input.h"

#include <string.h>

bool stream_input_init(stream_input *self, const daemon_config *config, unsigned kept)
{
    const size_t block_samples = config_input_samples(config);
    *self = (stream_input){.config = config, .count = config->csi.count + SPARE_STREAMS};
    for (stream *each = self->streams; each < self->streams + self->count; each++) {
        zmq_msg_init(&each->frames[0]);
        zmq_msg_init(&each->frames[1]);
        stream_reader_init(&each->reader, block_samples, config->vector_length);
    }
    return block_pool_init(&self->pool, self->count + kept, block_samples * STREAM_SAMPLE_BYTES);
}

void stream_input_free(stream_input *self)
{
    for (stream *each = self->streams; each < self->streams + self->count; each++) {
        zmq_msg_close(&each->frames[0]);
        zmq_msg_close(&each->frames[1]);
    }
    block_pool_free(&self->pool);
}

/* All the frames of a connection share one copy of its properties, which lives as long as any of
 * them. A stream keeps its last frame, so no later connection can have the same address. A
 * descriptor alone would be reused, and a socket monitor's events are not in order with the frames.
 */
static const void *connection_of(const zmq_msg_t *frame)
{
    return zmq_msg_gets(frame, "Socket-Type");
}

/* FNV-1a. */
static uint64_t hash_of(zmq_msg_t *key)
{
    uint64_t hash = UINT64_C(0xCBF29CE484222325);
    for (size_t index = 0; index < zmq_msg_size(key); index++)
        hash = (hash ^ ((const unsigned char *)zmq_msg_data(key))[index]) * UINT64_C(0x100000001B3);
    return hash;
}

static unsigned heard_since(const stream_input *self, const stream *which)
{
    unsigned count = 0;
    for (unsigned index = 0; index < self->count; index++)
        count += self->streams[index].heard > which->heard;
    return count;
}

/* A stream has ended if its descriptor serves another connection, and the quietest probably have if
 * there are more streams than endpoints. They give up their blocks but keep their places, in case
 * they are only other peers of an endpoint that is bound. */
static stream *begin_stream(stream_input *self, const zmq_msg_t *frame, uint64_t key_hash)
{
    const void *connection = connection_of(frame);
    const int descriptor = zmq_msg_get(frame, ZMQ_SRCFD);
    stream *quietest = self->streams;
    for (stream *each = self->streams; each < self->streams + self->count; each++) {
        if ((each->descriptor == descriptor && each->connection != connection) ||
            heard_since(self, each) + 1 >= self->config->csi.count)
            stream_reader_give_up(&each->reader);
        if (each->heard < quietest->heard)
            quietest = each;
    }
    stream_reader_restart(&quietest->reader);
    quietest->connection = connection;
    quietest->descriptor = descriptor;
    quietest->key_hash = key_hash;
    self->begun++;
    return quietest;
}

static stream *find_stream(stream_input *self, const zmq_msg_t *frame, uint64_t key_hash)
{
    const void *connection = connection_of(frame);
    for (stream *each = self->streams; each < self->streams + self->count; each++)
        if (each->heard > 0 && each->connection == connection && each->key_hash == key_hash)
            return each;
    return begin_stream(self, frame, key_hash);
}

bool stream_input_push(stream_input *self, inbound *message, zmq_msg_t *key)
{
    stream *source = find_stream(self, &message->frame, hash_of(key));
    source->heard = ++self->messages;
    source->newest ^= 1U;
    zmq_msg_t *frame = &source->frames[source->newest];
    zmq_msg_move(frame, &message->frame);

    const bool was_unverified = source->reader.unverified;
    const bool fits = stream_reader_push(&source->reader, zmq_msg_data(frame), zmq_msg_size(frame));
    self->unverified += source->reader.unverified && !was_unverified;
    return fits;
}

/* Returns whether the piece ends its block. The pool has a buffer for every holder of one. */
static bool add_piece(stream_input *self, stream *source, const stream_piece *piece)
{
    if (!source->buffer)
        source->buffer = block_pool_take(&self->pool);
    memcpy(source->buffer->samples + piece->at * STREAM_SAMPLE_BYTES, piece->samples,
           piece->count * STREAM_SAMPLE_BYTES);
    return piece->at + piece->count == source->reader.block_samples;
}

static bool next_block(stream_input *self, stream *source, inbound *message, refusal *reason)
{
    stream_piece piece;
    do {
        if (!stream_reader_next(&source->reader, &piece))
            return false;
    } while (piece.count > 0 && !add_piece(self, source, &piece));

    inbound_assume_header(message, piece.block, self->config);
    message->frame_size = source->reader.block_samples * STREAM_SAMPLE_BYTES;
    message->buffer = source->buffer;
    source->buffer = NULL;
    *reason = piece.count == 0 ? REFUSAL_PARTIAL
                               : inbound_admit_samples(message, message->buffer->samples,
                                                       ENCODING_FLOAT32, self->config);
    return true;
}

bool stream_input_next(stream_input *self, inbound *message, refusal *reason)
{
    for (unsigned index = 0; index < self->count; index++)
        if (next_block(self, &self->streams[index], message, reason))
            return true;
    return false;
}
