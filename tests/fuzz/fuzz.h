/* What the libFuzzer targets share. */
#ifndef TESTS_FUZZ_H
#define TESTS_FUZZ_H

#undef NDEBUG
#include <assert.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

typedef struct fuzz_input {
    const uint8_t *data;
    size_t size;
} fuzz_input;

/* Takes a byte off the front, to choose the circumstances; 0 if there is none. */
unsigned take_choice(fuzz_input *input);

/* Takes a frame off the front, up to the next "<>". False if nothing is left. */
bool take_frame(fuzz_input *input, fuzz_input *frame);

/* A copy for the caller to free, `lead` bytes into memory that ends where the copy does. */
uint8_t *copy_of(fuzz_input input, size_t lead);

bool lies_within(const void *start, size_t size, fuzz_input whole);

/* The path of a file in memory that holds the input until the next call. */
const char *file_of(fuzz_input input);

/* Counts the daemon's log, which goes nowhere. */
extern unsigned logged_lines;

#endif
