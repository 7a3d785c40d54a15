#include "files/recording.h"

#include "common/print.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* Both are little-endian, as proto/ requires the host to be. */
typedef struct file_header {
    char magic[8];
    uint32_t version, reserved;
} file_header;

typedef struct frame_header {
    uint64_t time_ns;
    uint32_t size, flags;
} frame_header;

enum { FLAG_FROM_ESTIMATOR = 1U << 0U, FLAG_MORE = 1U << 1U };

static const file_header HEADER = {.magic = {'H', 'B', 'F', '-', 'R', 'E', 'C', '\n'},
                                   .version = 1};

struct recorder {
    FILE *stream;
    const char *path;
    bool failed, has_frames;
};

struct recording {
    FILE *stream;
    const char *name;
    unsigned char *message; /* its frames with their headers, as in the file */
    size_t capacity, size, offset;
    bool ended, failed, warned;
};

/* Reports the first failure only. */
static bool check_write(recorder *self, bool written)
{
    if (!written && !self->failed)
        print_error("cannot write %s: %s", self->path, strerror(errno));
    self->failed |= !written;
    return !self->failed;
}

recorder *recorder_create(const char *path)
{
    recorder *self = allocate(1, sizeof *self);
    if (!self)
        return NULL;
    self->path = path;
    self->stream = fopen(path, "wbxe");
    if (self->stream) {
        check_write(self, fwrite(&HEADER, sizeof HEADER, 1, self->stream) == 1 &&
                              fflush(self->stream) == 0);
        return self;
    }
    if (errno == EEXIST)
        print_error("%s exists, and a recording never replaces a file", path);
    else
        check_write(self, false);
    free(self);
    return NULL;
}

bool recorder_append(recorder *self, const recorded_frame *frame)
{
    if (frame->size > UINT32_MAX)
        return FAIL("a frame of %zu bytes is too long for a recording", frame->size);
    const frame_header header = {.time_ns = frame->time_ns,
                                 .size = (uint32_t)frame->size,
                                 .flags = (frame->from_estimator ? FLAG_FROM_ESTIMATOR : 0U) |
                                          (frame->more ? FLAG_MORE : 0U)};
    self->has_frames = true;
    return check_write(self, fwrite(&header, sizeof header, 1, self->stream) == 1 &&
                                 fwrite(frame->data, 1, frame->size, self->stream) == frame->size);
}

bool recorder_flush(recorder *self)
{
    return check_write(self, fflush(self->stream) == 0);
}

bool recorder_finish(recorder *self)
{
    check_write(self, recorder_flush(self) && fsync(fileno(self->stream)) == 0);
    const bool ok = check_write(self, fclose(self->stream) == 0);
    if (!self->has_frames)
        unlink(self->path);
    free(self);
    return ok;
}

bool is_recording(const char *path)
{
    struct stat status;
    FILE *stream = stat(path, &status) == 0 && S_ISREG(status.st_mode) ? fopen(path, "rbe") : NULL;
    if (!stream)
        return false;
    char magic[sizeof HEADER.magic] = "";
    const bool read = fread(magic, sizeof magic, 1, stream) == 1;
    fclose(stream);
    return read && memcmp(magic, HEADER.magic, sizeof magic) == 0;
}

static bool read_failed(recording *self)
{
    self->failed = true;
    return FAIL("cannot read %s: %s", self->name, strerror(errno));
}

static bool read_file_header(recording *self)
{
    file_header header;
    const size_t size = fread(&header, 1, sizeof header, self->stream);
    if (ferror(self->stream))
        return read_failed(self);
    if (size == 0)
        return FAIL("%s is empty", self->name);
    if (size < sizeof HEADER.magic || memcmp(header.magic, HEADER.magic, sizeof HEADER.magic) != 0)
        return FAIL("%s is not an hbf recording", self->name);
    if (size < sizeof header)
        return FAIL("%s is cut short before its first message", self->name);
    return header.version == HEADER.version ||
           FAIL("%s is a recording of version %u, and this hbf reads version %u", self->name,
                header.version, HEADER.version);
}

recording *recording_open_stream(FILE *stream, const char *name)
{
    recording *self = allocate(1, sizeof *self);
    if (!self) {
        fclose(stream);
        return NULL;
    }
    *self = (recording){.stream = stream, .name = name};
    if (read_file_header(self))
        return self;
    recording_close(self);
    return NULL;
}

recording *recording_open(const char *path)
{
    FILE *stream = fopen(path, "rbe");
    if (!stream)
        print_error("cannot open %s: %s", path, strerror(errno));
    return stream ? recording_open_stream(stream, path) : NULL;
}

bool recording_close(recording *self)
{
    if (!self)
        return true;
    const bool ok = !self->failed;
    fclose(self->stream);
    free(self->message);
    free(self);
    return ok;
}

/* Memory grows only as bytes come, since a damaged length may be anything. */
static bool read_onto_message(recording *self, size_t count)
{
    while (count > 0) {
        if (self->size == self->capacity) {
            const size_t capacity = self->capacity ? 2 * self->capacity : BUFSIZ;
            unsigned char *larger = realloc(self->message, capacity);
            if (!larger)
                return read_failed(self);
            self->message = larger;
            self->capacity = capacity;
        }
        const size_t room = self->capacity - self->size, wanted = count < room ? count : room;
        const size_t got = fread(self->message + self->size, 1, wanted, self->stream);
        self->size += got;
        count -= got;
        if (got < wanted)
            return ferror(self->stream) && read_failed(self);
    }
    return true;
}

static bool read_message(recording *self)
{
    self->size = self->offset = 0;
    frame_header header;
    do {
        if (!read_onto_message(self, sizeof header))
            return false;
        memcpy(&header, self->message + self->size - sizeof header, sizeof header);
        /* A power cut can leave zeros in place of a file's end. */
        if (header.time_ns == 0 || !read_onto_message(self, header.size))
            return false;
    } while (header.flags & FLAG_MORE);
    return true;
}

bool recording_next(recording *self, recorded_frame *frame)
{
    if (self->ended)
        return false;
    if (self->offset == self->size && !read_message(self)) {
        if (self->size > 0 && !self->failed && !self->warned)
            print_warning("%s is cut short, and ends at its last whole message", self->name);
        self->ended = self->warned = true;
        return false;
    }
    frame_header header;
    memcpy(&header, self->message + self->offset, sizeof header);
    *frame = (recorded_frame){.time_ns = header.time_ns,
                              .data = self->message + self->offset + sizeof header,
                              .size = header.size,
                              .from_estimator = header.flags & FLAG_FROM_ESTIMATOR,
                              .more = header.flags & FLAG_MORE};
    self->offset += sizeof header + header.size;
    return true;
}

bool recording_rewind(recording *self)
{
    self->size = self->offset = 0;
    self->ended =
        self->failed || (fseek(self->stream, sizeof HEADER, SEEK_SET) != 0 && !read_failed(self));
    return !self->ended;
}
