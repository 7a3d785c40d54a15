/* The axes that are slower than the block axis cut the array into runs, each of which holds a piece
 * of every block: one run in C order, one for each entry in Fortran order. The window holds the
 * same few blocks of every run. */
#include "files/array_window.h"

#include "common/print.h"

#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

/* Many runs get a larger window, so that each read is still worth its system call. */
enum { LEAST_BYTES = 1 << 20, MOST_BYTES = 32 << 20, BYTES_A_RUN = 4096 };

struct array_window {
    const input_file *file;
    stored_array array;
    array_view view; /* with the strides of `bytes` */
    size_t runs, piece_size;
    size_t capacity, first, count; /* in blocks */
    unsigned char *bytes;
};

static size_t stride_in_window(const array_window *self, size_t stride)
{
    const size_t blocks = self->view.sizes[AXIS_BLOCK];
    return stride < blocks * self->piece_size ? stride : stride / blocks * self->capacity;
}

array_window *array_window_open(const input_file *file, const stored_array *array,
                                const array_view *view, unsigned sharers)
{
    array_window *self = allocate(1, sizeof *self);
    if (!self)
        return NULL;
    *self = (array_window){.file = file, .array = *array, .view = *view};
    const size_t blocks = view->sizes[AXIS_BLOCK], block_size = array->size / blocks;
    self->piece_size = blocks > 1 ? view->strides[AXIS_BLOCK] : block_size;
    self->runs = block_size / self->piece_size;
    const size_t budget = MIN(MAX(self->runs * BYTES_A_RUN, LEAST_BYTES), MOST_BYTES) / sharers;
    self->capacity = MIN(MAX(budget / block_size, 1), blocks);
    for (unsigned axis = AXIS_SUBBAND; axis < AXIS_COUNT; axis++)
        self->view.strides[axis] = stride_in_window(self, view->strides[axis]);
    self->view.imaginary_stride = stride_in_window(self, view->imaginary_stride);
    self->bytes = allocate(self->capacity, block_size);
    if (self->bytes)
        return self;
    free(self);
    return NULL;
}

void array_window_close(array_window *self)
{
    if (self)
        free(self->bytes);
    free(self);
}

static bool move_to(array_window *self, size_t block)
{
    const size_t blocks = self->view.sizes[AXIS_BLOCK];
    self->first = block - block % self->capacity;
    self->count = MIN(self->capacity, blocks - self->first);
    if (self->capacity == blocks)
        return input_file_read(self->file, self->array.offset, self->bytes, self->array.size);
    for (size_t run = 0; run < self->runs; run++)
        if (!input_file_read(self->file,
                             self->array.offset + (run * blocks + self->first) * self->piece_size,
                             self->bytes + run * self->capacity * self->piece_size,
                             self->count * self->piece_size))
            return false;
    return true;
}

/* The host is little-endian, as proto/ requires. */
static inline float read_part(const unsigned char *bytes, number_kind kind, size_t size,
                              bool swapped)
{
    union {
        uint64_t bits;
        int64_t integer;
        float single;
        double twice;
    } part = {0};
    const unsigned spare_bits = 8 * (unsigned)(sizeof part - size);
    memcpy(&part, bytes, size);
    if (swapped)
        part.bits = __builtin_bswap64(part.bits) >> spare_bits;
    if (kind == NUMBER_FLOAT)
        return size == sizeof(float) ? part.single : (float)part.twice;
    if (kind == NUMBER_UNSIGNED)
        return (float)part.bits;
    part.bits <<= spare_bits;
    return (float)(part.integer >> spare_bits);
}

static inline void read_row(const array_window *self, const unsigned char *row, size_t part_size,
                            float *parts)
{
    const number_kind kind = self->array.kind;
    const bool swapped = self->array.swapped;
    const size_t imaginary = self->view.imaginary_stride;
    for (size_t antenna = 0; antenna < self->view.sizes[AXIS_ANTENNA]; antenna++) {
        const unsigned char *entry = row + antenna * self->view.strides[AXIS_ANTENNA];
        *parts++ = read_part(entry, kind, part_size, swapped);
        *parts++ = imaginary ? read_part(entry + imaginary, kind, part_size, swapped) : 0;
    }
}

/* With a constant size, each copy is one load. */
static void convert_row(const array_window *self, const unsigned char *row, hbf_complex *values)
{
    switch (self->array.part_size) {
    case 1:
        read_row(self, row, 1, (float *)values);
        break;
    case 2:
        read_row(self, row, 2, (float *)values);
        break;
    case 4:
        read_row(self, row, 4, (float *)values);
        break;
    default:
        read_row(self, row, 8, (float *)values);
    }
}

bool array_window_read(array_window *self, size_t block, hbf_complex *values)
{
    if ((block < self->first || block >= self->first + self->count) && !move_to(self, block)) {
        self->count = 0;
        return false;
    }
    const size_t *sizes = self->view.sizes, *strides = self->view.strides;
    const unsigned char *start = self->bytes + (block - self->first) * self->piece_size;
    for (size_t subband = 0; subband < sizes[AXIS_SUBBAND]; subband++)
        for (size_t user = 0; user < sizes[AXIS_USER]; user++, values += sizes[AXIS_ANTENNA])
            convert_row(self, start + subband * strides[AXIS_SUBBAND] + user * strides[AXIS_USER],
                        values);
    return true;
}
