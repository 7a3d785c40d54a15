/* Each sample holds its own position in the stream, so a misplaced one shows. */
#include "support/unit.h"

#include <stdlib.h>
#include <stream_read.h>
#include <string.h>

enum { BLOCK = 24, MOST_SAMPLES = 6 * BLOCK, HEADER = 19, BLOCKS = 600 };

typedef struct trial {
    stream_reader reader;
    unsigned char frames[2][HEADER + MOST_SAMPLES * STREAM_SAMPLE_BYTES];
    unsigned pushes;
    uint64_t filled;
    unsigned whole[BLOCKS], given_up[BLOCKS], misplaced;
} trial;

static void drain(trial *self)
{
    for (stream_piece piece; stream_reader_next(&self->reader, &piece);) {
        assert_true(piece.block < BLOCKS && (piece.count == 0 || piece.at == self->filled));
        for (uint64_t index = 0, sample; index < piece.count; index++) {
            memcpy(&sample, piece.samples + index * sizeof sample, sizeof sample);
            self->misplaced += sample != piece.block * BLOCK + piece.at + index;
        }
        self->filled = (piece.at + piece.count) % BLOCK;
        self->whole[piece.block] += piece.at + piece.count == BLOCK;
        self->given_up[piece.block] += piece.count == 0;
    }
}

/* With a vector length of 0 there is no tag header. */
static bool send(trial *self, uint64_t start, uint64_t count, uint64_t vector_length)
{
    unsigned char *frame = self->frames[self->pushes++ % 2], *end = frame;
    if (vector_length > 0) {
        const uint64_t fields[] = {start / vector_length, 0};
        const unsigned char mark[] = {0xF0, 0x5F, 0x01};
        end = mempcpy(mempcpy(end, mark, sizeof mark), fields, sizeof fields);
    }
    for (uint64_t sample = start; sample < start + count; sample++)
        end = mempcpy(end, &sample, sizeof sample);
    const bool fits = stream_reader_push(&self->reader, frame, (size_t)(end - frame));
    drain(self);
    return fits;
}

static void check_random_losses(uint64_t vector_length, bool stated, unsigned seed)
{
    trial self = {0};
    unsigned arrived[BLOCKS] = {0};
    stream_reader_init(&self.reader, BLOCK, stated ? vector_length : 0);
    uint64_t start = vector_length * (uint64_t)(rand_r(&seed) % 5);
    for (unsigned message = 0; start + MOST_SAMPLES < BLOCKS * BLOCK; message++) {
        const uint64_t count =
            vector_length * (1 + (uint64_t)rand_r(&seed) % (1 + 2 * BLOCK / vector_length));
        if (message < 2 || rand_r(&seed) % 4 > 0) {
            assert_true(send(&self, start, count, vector_length));
            for (uint64_t sample = start; sample < start + count; sample++)
                arrived[sample / BLOCK]++;
        }
        start += count;
    }
    stream_reader_give_up(&self.reader);
    drain(&self);
    assert_int_equal(self.misplaced, 0);
    for (unsigned block = 0; block < BLOCKS; block++) {
        assert_int_equal(self.whole[block], arrived[block] == BLOCK);
        assert_int_equal(self.given_up[block], arrived[block] % BLOCK != 0);
    }
}

static void with_tags_each_block_is_whole_or_given_up_once(void **state)
{
    const uint64_t lengths[] = {1, 4, 7, BLOCK, 2 * BLOCK};
    for (unsigned seed = 0; seed < 200; seed++)
        check_random_losses(lengths[seed % COUNT_OF(lengths)], seed % 2, seed);
}

static void a_vector_length_that_a_loss_falsified_is_put_right(void **state)
{
    trial self = {0};
    stream_reader_init(&self.reader, BLOCK, 0);
    send(&self, 8, 16, 8);
    send(&self, 40, 16, 8); /* as if vectors had 4 samples and nothing was lost */
    self.misplaced = 0;
    send(&self, 56, 40, 8);
    assert_int_equal(self.reader.vector_length, 8);
    assert_true(self.misplaced == 0 && self.whole[3] == 1);
}

static void a_stated_vector_length_that_the_offsets_disprove_is_refused(void **state)
{
    trial self = {0};
    stream_reader_init(&self.reader, BLOCK, 1);
    assert_true(send(&self, 0, 8, 8));
    for (uint64_t start = 8; start < 3 * BLOCK; start += 8)
        assert_false(send(&self, start, 8, 8));
    assert_true(self.given_up[0] == 1 && self.whole[0] == 0);
}

static void offsets_that_start_again_begin_a_new_stream(void **state)
{
    trial self = {0};
    stream_reader_init(&self.reader, BLOCK, 0);
    send(&self, 0, 30, 1);
    send(&self, 30, 30, 1);
    send(&self, 0, 2 * BLOCK, BLOCK);
    send(&self, 2 * BLOCK, BLOCK, BLOCK);
    assert_true(self.misplaced == 0 && self.given_up[2] == 1);
    assert_true(self.whole[0] == 2 && self.whole[2] == 1);
}

static void a_tagged_stream_refuses_a_frame_without_a_header_and_keeps_its_place(void **state)
{
    trial self = {0};
    stream_reader_init(&self.reader, BLOCK, 0);
    send(&self, 0, 10, 1);
    send(&self, 10, 10, 1);
    assert_false(send(&self, 20, 10, 0));
    assert_true(send(&self, 30, 50, 1));
    assert_true(self.misplaced == 0 && self.given_up[0] == 1 && self.given_up[1] == 1);
    assert_int_equal(self.whole[2], 1);
}

static void a_broken_header_is_not_taken_for_samples(void **state)
{
    /* One tag, whose key is of an unknown type. */
    const unsigned char frame[64] = {0xF0, 0x5F, 0x01, [11] = 1, [27] = 0x7F};
    stream_reader reader;
    stream_reader_init(&reader, BLOCK, 0);
    assert_false(stream_reader_push(&reader, frame, sizeof frame));
}

static void an_offset_that_would_overflow_is_refused(void **state)
{
    trial self = {0};
    stream_reader_init(&self.reader, BLOCK, 4);
    assert_false(send(&self, UINT64_MAX - 99, 8, 1));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(with_tags_each_block_is_whole_or_given_up_once),
        cmocka_unit_test(a_vector_length_that_a_loss_falsified_is_put_right),
        cmocka_unit_test(a_stated_vector_length_that_the_offsets_disprove_is_refused),
        cmocka_unit_test(offsets_that_start_again_begin_a_new_stream),
        cmocka_unit_test(a_tagged_stream_refuses_a_frame_without_a_header_and_keeps_its_place),
        cmocka_unit_test(a_broken_header_is_not_taken_for_samples),
        cmocka_unit_test(an_offset_that_would_overflow_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
