#include "stream_read.h"

#include "pmt_read.h"

#include <string.h>

/* The header is in the sender's byte order, taken to be ours: this mark, an offset and a count of
 * tags. A tag is an offset and three PMTs. */
static const unsigned char MARK[] = {0xF0, 0x5F, 0x01};
enum { TAG_PMTS = 3, LEAST_TAG_BYTES = sizeof(uint64_t) + TAG_PMTS };

typedef enum header_state { HEADER_ABSENT, HEADER_BROKEN, HEADER_WHOLE } header_state;

static bool take_bytes(pmt_span *rest, void *target, size_t size)
{
    if (rest->size < size)
        return false;
    memcpy(target, rest->start, size);
    *rest = (pmt_span){rest->start + size, rest->size - size};
    return true;
}

/* Samples may start with the mark by chance. But a header without tags leaves a length that no
 * whole samples have, and one with tags has a structure that samples do not. */
static header_state take_header(pmt_span *frame, uint64_t *offset)
{
    pmt_span rest = *frame, value;
    unsigned char mark[sizeof MARK];
    uint64_t tags, tag_offset;
    if (!take_bytes(&rest, mark, sizeof mark) || memcmp(mark, MARK, sizeof mark) != 0 ||
        !take_bytes(&rest, offset, sizeof *offset) || !take_bytes(&rest, &tags, sizeof tags) ||
        tags > rest.size / LEAST_TAG_BYTES)
        return HEADER_ABSENT;

    for (uint64_t tag = 0; tag < tags; tag++) {
        if (!take_bytes(&rest, &tag_offset, sizeof tag_offset))
            return HEADER_BROKEN;
        for (unsigned member = 0; member < TAG_PMTS; member++)
            if (!pmt_take(&rest, &value))
                return HEADER_BROKEN;
    }
    if (rest.size % STREAM_SAMPLE_BYTES != 0)
        return tags > 0 ? HEADER_BROKEN : HEADER_ABSENT;
    *frame = rest;
    return HEADER_WHOLE;
}

void stream_reader_init(stream_reader *self, uint64_t block_samples, uint64_t vector_length)
{
    *self = (stream_reader){.block_samples = block_samples,
                            .stated_length = vector_length,
                            .vector_length = vector_length};
}

static void give_up_block(stream_reader *self)
{
    self->given_up = self->position / self->block_samples;
    self->has_given_up = self->owes_notice = true;
    self->filled = 0;
}

void stream_reader_give_up(stream_reader *self)
{
    if (self->filled > 0 || self->last_waits)
        give_up_block(self);
    self->last_waits = false;
}

void stream_reader_restart(stream_reader *self)
{
    stream_reader_give_up(self);
    const stream_reader before = *self;
    stream_reader_init(self, before.block_samples, before.stated_length);
    self->owes_notice = before.owes_notice;
    self->given_up = before.given_up;
}

/* With no offset to go by, the best guess is that the next message starts a block. */
static bool lose_count(stream_reader *self)
{
    stream_reader_give_up(self);
    const uint64_t at = self->position % self->block_samples;
    self->position += at > 0 ? self->block_samples - at : 0;
    self->unverified = false;
    return false;
}

static bool push_untagged(stream_reader *self, stream_chunk chunk)
{
    chunk.position = self->position;
    self->queue[0] = chunk;
    self->unverified |= chunk.count % self->block_samples != 0;
    return true;
}

/* Leaves room above the chunk's end for rounding up to a block. */
static bool locate(const stream_reader *self, stream_chunk *chunk)
{
    return !__builtin_mul_overflow(chunk->offset, self->vector_length, &chunk->position) &&
           chunk->position <= UINT64_MAX / 2;
}

/* The offset steps by the vectors of the last message, and by more after a loss. So a step can make
 * vectors look too short but never too long, and the next one without a loss puts that right.
 * False if the stated length is disproved. */
static bool learn_vector_length(stream_reader *self, const stream_chunk *chunk)
{
    const uint64_t step = chunk->offset - self->last.offset, count = self->last.count;
    const uint64_t known = self->vector_length;
    if (known > 0 && chunk->count % known == 0 && step >= count / known)
        return true;
    if (self->stated_length > 0)
        return false;
    if (known > 0)
        stream_reader_give_up(self);
    const bool divides = count % step == 0 && chunk->count % (count / step) == 0;
    self->vector_length = divides ? count / step : 0;
    return true;
}

static bool push_tagged(stream_reader *self, stream_chunk chunk)
{
    if (!self->tagged || chunk.offset <= self->last.offset)
        stream_reader_restart(self);
    const bool fits = !self->tagged || learn_vector_length(self, &chunk);
    stream_chunk earlier = self->last;
    self->last = chunk;
    self->tagged = true;

    if (!fits || !locate(self, &chunk)) {
        stream_reader_give_up(self);
        return false;
    }
    if (self->vector_length == 0 && chunk.offset > 0) {
        stream_reader_give_up(self);
        self->last_waits = true;
        return true;
    }
    if (self->last_waits && locate(self, &earlier))
        self->queue[0] = earlier;
    self->queue[1] = chunk;
    self->last_waits = false;
    return true;
}

bool stream_reader_push(stream_reader *self, const void *frame, size_t size)
{
    pmt_span rest = {frame, size};
    stream_chunk chunk = {0};
    const header_state header = take_header(&rest, &chunk.offset);
    chunk.samples = rest.start;
    chunk.count = rest.size / STREAM_SAMPLE_BYTES;

    /* Only a stream that is known to have no tags can vouch for what looks like a broken header. */
    const bool is_untagged = !self->tagged && (header == HEADER_ABSENT ||
                                               (header == HEADER_BROKEN && self->position > 0));
    const uint64_t item = STREAM_SAMPLE_BYTES * (self->stated_length > 0 ? self->stated_length : 1);
    if (rest.size == 0 || rest.size % item != 0 || (header != HEADER_WHOLE && !is_untagged))
        return lose_count(self);
    return is_untagged ? push_untagged(self, chunk) : push_tagged(self, chunk);
}

/* Takes the chunk up to the end of a block. False if that is no piece to give. */
static bool cut(stream_reader *self, stream_chunk *chunk, stream_piece *piece)
{
    if (chunk->position != self->position && self->filled > 0) {
        give_up_block(self);
        return false;
    }
    const uint64_t at = chunk->position % self->block_samples, room = self->block_samples - at;
    *piece = (stream_piece){.block = chunk->position / self->block_samples,
                            .samples = chunk->samples,
                            .at = at,
                            .count = chunk->count < room ? chunk->count : room};

    self->position = chunk->position;
    const bool intact = at == self->filled;
    if (intact)
        self->filled = (at + piece->count) % self->block_samples;
    else if (!self->has_given_up || self->given_up != piece->block)
        give_up_block(self);

    chunk->samples += piece->count * STREAM_SAMPLE_BYTES;
    chunk->count -= piece->count;
    chunk->position += piece->count;
    self->position = chunk->position;
    return intact;
}

bool stream_reader_next(stream_reader *self, stream_piece *piece)
{
    while (!self->owes_notice) {
        stream_chunk *chunk = &self->queue[self->queue[0].count == 0];
        if (chunk->count == 0)
            return false;
        if (cut(self, chunk, piece))
            return true;
    }
    self->owes_notice = false;
    *piece = (stream_piece){.block = self->given_up};
    return true;
}
