#include "files/recording.h"

#include "common/print.h"
#include "files/file_bytes.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Both are little-endian, as proto/ requires the host to be. */
typedef struct file_header {
    char magic[8];
    uint32_t version, reserved;
} file_header;

typedef struct frame_header {
    uint64_t time_ns, size;
} frame_header;

static const file_header HEADER = {.magic = {'H', 'B', 'F', '-', 'R', 'E', 'C', '\n'},
                                   .version = 1};

struct recorder {
    FILE *stream;
    const char *path;
    bool failed;
};

struct recording {
    file_bytes file;
    size_t offset;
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
        check_write(self, fwrite(&HEADER, sizeof HEADER, 1, self->stream) == 1);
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
    const frame_header header = {.time_ns = frame->time_ns, .size = frame->size};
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
    free(self);
    return ok;
}

static bool check_header(const file_bytes *file)
{
    file_header header;
    if (file->size < sizeof header || memcmp(file->data, HEADER.magic, sizeof HEADER.magic) != 0)
        return FAIL("%s is not an hbf recording", file->path);
    memcpy(&header, file->data, sizeof header);
    return header.version == HEADER.version ||
           FAIL("%s is a recording of version %u, and this hbf reads version %u", file->path,
                header.version, HEADER.version);
}

recording *recording_open(const char *path)
{
    recording *self = allocate(1, sizeof *self);
    if (!self)
        return NULL;
    self->offset = sizeof HEADER;
    if (file_bytes_map(&self->file, path) && check_header(&self->file))
        return self;
    recording_close(self);
    return NULL;
}

void recording_close(recording *self)
{
    if (self)
        file_bytes_unmap(&self->file);
    free(self);
}

bool recording_next(recording *self, recorded_frame *frame)
{
    const unsigned char *next = self->file.data + self->offset;
    const size_t left = self->file.size - self->offset;
    if (left == 0)
        return false;
    frame_header header = {0};
    if (left >= sizeof header)
        memcpy(&header, next, sizeof header);

    /* A power cut can leave zeros in place of a file's end. */
    if (header.time_ns == 0 || header.size > left - sizeof header) {
        print_warning("%s is cut short: its last %zu bytes are no whole message", self->file.path,
                      left);
        self->offset = self->file.size;
        return false;
    }
    *frame = (recorded_frame){header.time_ns, next + sizeof header, header.size};
    self->offset += sizeof header + header.size;
    return true;
}
