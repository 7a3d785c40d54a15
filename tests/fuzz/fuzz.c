#include "fuzz.h"

#include "log.h"

#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

unsigned logged_lines;

void log_line(log_level level, const char *format, ...)
{
    (void)level;
    char text[PIPE_BUF];
    va_list arguments;
    va_start(arguments, format);
    assert(vsnprintf(text, sizeof text, format, arguments) > 0);
    va_end(arguments);
    logged_lines++;
}

static void drop(fuzz_input *input, size_t size)
{
    *input = (fuzz_input){input->data + size, input->size - size};
}

unsigned take_choice(fuzz_input *input)
{
    if (input->size == 0)
        return 0;
    drop(input, 1);
    return input->data[-1];
}

bool take_frame(fuzz_input *input, fuzz_input *frame)
{
    if (input->size == 0)
        return false;
    const uint8_t *end = memmem(input->data, input->size, "<>", 2);
    *frame = (fuzz_input){input->data, end ? (size_t)(end - input->data) : input->size};
    drop(input, frame->size + (end ? 2 : 0));
    return true;
}

uint8_t *copy_of(fuzz_input input, size_t lead)
{
    uint8_t *memory = malloc(lead + input.size);
    assert(memory);
    memcpy(memory + lead, input.data, input.size);
    return memory;
}

bool lies_within(const void *start, size_t size, fuzz_input whole)
{
    const uintptr_t offset = (uintptr_t)start - (uintptr_t)whole.data;
    return offset <= whole.size && size <= whole.size - offset;
}

const char *file_of(fuzz_input input)
{
    static char path[32];
    static int descriptor;
    if (!*path) {
        descriptor = memfd_create("input", 0);
        snprintf(path, sizeof path, "/proc/self/fd/%d", descriptor);
    }
    assert(pwrite(descriptor, input.data, input.size, 0) == (ssize_t)input.size);
    assert(ftruncate(descriptor, (off_t)input.size) == 0);
    return path;
}
