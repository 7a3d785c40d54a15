/* The messages of a GNU Radio stream. Two bytes choose the sizes of a block and of a vector. */
#include "fuzz.h"

#include <stdlib.h>
#include <stream_read.h>

/* What the daemon keeps beside a reader. */
typedef struct receiver {
    stream_reader reader;
    fuzz_input frames[2];
    uint64_t block, filled;
    uint64_t spare; /* samples that have come and have not been given */
} receiver;

static void keep(receiver *self, fuzz_input frame)
{
    free((void *)self->frames[0].data);
    self->frames[0] = self->frames[1];
    self->frames[1] = frame;
}

/* A block's pieces come in order, from frames that are still there, and no sample comes twice. */
static void drain(receiver *self)
{
    for (stream_piece piece; stream_reader_next(&self->reader, &piece);) {
        assert(self->filled == 0 || piece.block == self->block);
        self->block = piece.block;
        if (piece.count == 0) {
            self->filled = 0;
            continue;
        }
        assert(piece.at == self->filled && piece.count <= self->reader.block_samples - piece.at);
        const size_t size = piece.count * STREAM_SAMPLE_BYTES;
        assert(lies_within(piece.samples, size, self->frames[0]) ||
               lies_within(piece.samples, size, self->frames[1]));
        assert(piece.count <= self->spare);
        self->spare -= piece.count;
        self->filled = (piece.at + piece.count) % self->reader.block_samples;
    }
}

static void let_go(receiver *self, void (*how)(stream_reader *))
{
    how(&self->reader);
    keep(self, (fuzz_input){0});
    keep(self, (fuzz_input){0});
    drain(self);
    assert(self->filled == 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    fuzz_input input = {data, size};
    receiver self = {0};
    const unsigned block_samples = 1 + take_choice(&input) % 16;
    stream_reader_init(&self.reader, block_samples, take_choice(&input) % 5);

    for (fuzz_input frame; take_frame(&input, &frame);) {
        if (frame.size == 1) { /* the peer has gone */
            let_go(&self, *frame.data % 2 ? stream_reader_give_up : stream_reader_restart);
            continue;
        }
        keep(&self, (fuzz_input){copy_of(frame, 0), frame.size});
        if (stream_reader_push(&self.reader, self.frames[1].data, frame.size))
            self.spare += frame.size / STREAM_SAMPLE_BYTES;
        drain(&self);
    }
    let_go(&self, stream_reader_give_up);
    return 0;
}
