/* A file of whole frames, each with the time at which it came; docs/tools.md gives the format.
 * Every function prints its own errors. */
#ifndef TOOLS_RECORDING_H
#define TOOLS_RECORDING_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct recorded_frame {
    uint64_t time_ns; /* since 1970, UTC */
    const unsigned char *data;
    size_t size;
} recorded_frame;

typedef struct recorder recorder;

/* NULL if the file cannot be made, or exists. */
recorder *recorder_create(const char *path);
bool recorder_append(recorder *self, const recorded_frame *frame);

/* Hands what was appended to the kernel, where it outlives this process. */
bool recorder_flush(recorder *self);

/* Whether all of it reached the disk. It frees the recorder. */
bool recorder_finish(recorder *self);

typedef struct recording recording;

recording *recording_open(const char *path);
void recording_close(recording *self);

/* False at the end. A file that is cut short ends, with a warning, at its last whole frame. The
 * frame's data lasts until the recording is closed. */
bool recording_next(recording *self, recorded_frame *frame);

#endif
