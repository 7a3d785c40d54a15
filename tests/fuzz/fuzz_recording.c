/* A recording, read twice. */
#include "files/recording.h"
#include "fuzz.h"

#include <string.h>

enum { FILE_HEADER_BYTES = 16, FRAME_HEADER_BYTES = 16 };

/* The frames are the file's own bytes, in order, and make whole messages. Returns their end. */
static size_t read_all(recording *messages, fuzz_input file)
{
    size_t end = FILE_HEADER_BYTES;
    recorded_frame frame;
    bool more = false;
    for (; recording_next(messages, &frame); more = frame.more) {
        assert(end + FRAME_HEADER_BYTES + frame.size <= file.size);
        assert(frame.time_ns > 0 && memcmp(&frame.time_ns, file.data + end, sizeof(uint64_t)) == 0);
        end += FRAME_HEADER_BYTES;
        assert(memcmp(frame.data, file.data + end, frame.size) == 0);
        end += frame.size;
    }
    assert(!more && !recording_next(messages, &frame));
    return end;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    FILE *stream = fmemopen((void *)data, size, "rb");
    assert(stream);
    recording *messages = recording_open_stream(stream, "input");
    if (!messages)
        return 0;
    const fuzz_input file = {data, size};
    const size_t end = read_all(messages, file);
    assert(recording_rewind(messages) && read_all(messages, file) == end);
    assert(recording_close(messages));
    return 0;
}
