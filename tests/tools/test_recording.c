/* The recording reader, on bytes. */
#include "support/unit.h"

#include "files/recording.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { FILE_HEADER = 16, FRAME_HEADER = 16 };

static const unsigned char TEXT[] = "any bytes at all";
static const recorded_frame FRAMES[] = {
    {.time_ns = 1, .data = TEXT, .size = 5, .from_estimator = true},
    {.time_ns = 2, .data = TEXT, .size = 0},
    {.time_ns = 3, .data = TEXT + 1, .size = 3, .from_estimator = true, .more = true},
    {.time_ns = 4, .data = TEXT + 2, .size = 9, .from_estimator = true},
    {.time_ns = 5, .data = TEXT, .size = sizeof TEXT},
};

static size_t write_frames(unsigned char *bytes, size_t room)
{
    char folder[] = "/tmp/hbf-XXXXXX", path[64];
    assert_non_null(mkdtemp(folder));
    snprintf(path, sizeof path, "%s/run", folder);
    recorder *file = recorder_create(path);
    for (size_t index = 0; index < COUNT_OF(FRAMES); index++)
        assert_true(recorder_append(file, &FRAMES[index]));
    assert_true(recorder_finish(file) && is_recording(path));
    FILE *stream = fopen(path, "rb");
    const size_t size = fread(bytes, 1, room, stream);
    assert_int_equal(fclose(stream) | unlink(path) | rmdir(folder), 0);
    return size;
}

/* The frames of the messages that lie wholly within a length. */
static size_t whole_frames(size_t length)
{
    size_t whole = 0, end = FILE_HEADER;
    for (size_t index = 0; index < COUNT_OF(FRAMES); index++) {
        end += FRAME_HEADER + FRAMES[index].size;
        if (end <= length && !FRAMES[index].more)
            whole = index + 1;
    }
    return whole;
}

static void assert_frames(recording *file, size_t count)
{
    recorded_frame frame;
    for (const recorded_frame *expected = FRAMES; expected < FRAMES + count; expected++) {
        assert_true(recording_next(file, &frame));
        assert_int_equal(frame.time_ns, expected->time_ns);
        assert_int_equal(frame.from_estimator, expected->from_estimator);
        assert_int_equal(frame.more, expected->more);
        assert_int_equal(frame.size, expected->size);
        assert_memory_equal(frame.data, expected->data, frame.size);
    }
    assert_false(recording_next(file, &frame));
    assert_false(recording_next(file, &frame));
}

static void a_cut_at_any_byte_keeps_the_whole_messages(void **state)
{
    unsigned char bytes[256];
    const size_t size = write_frames(bytes, sizeof bytes);
    assert_int_equal(whole_frames(size), COUNT_OF(FRAMES));
    for (size_t length = 0; length <= size; length++) {
        recording *file = recording_open_stream(fmemopen(bytes, length, "rb"), "cut");
        assert_int_equal(file != NULL, length >= FILE_HEADER);
        if (!file)
            continue;
        assert_frames(file, whole_frames(length));
        assert_true(recording_rewind(file));
        assert_frames(file, whole_frames(length));
        assert_true(recording_close(file));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_cut_at_any_byte_keeps_the_whole_messages),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
