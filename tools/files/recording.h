/* A file of whole frames, each with the time at which it came; docs/tools.md gives the format.
 * Every function prints its own errors. */
#ifndef TOOLS_RECORDING_H
#define TOOLS_RECORDING_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

typedef struct recorded_frame {
    uint64_t time_ns; /* since 1970, UTC */
    const unsigned char *data;
    size_t size;
    bool from_estimator; /* and otherwise from the daemon */
    bool more;           /* the next frame belongs to the same message */
} recorded_frame;

typedef struct recorder recorder;

/* NULL if the file cannot be made, or exists. */
recorder *recorder_create(const char *path);
bool recorder_append(recorder *self, const recorded_frame *frame);

/* Hands what was appended to the kernel, where it outlives this process. */
bool recorder_flush(recorder *self);

/* Whether all of it reached the disk. It frees the recorder, and removes a file without frames. */
bool recorder_finish(recorder *self);

/* It holds one message at a time. */
typedef struct recording recording;

/* Whether a regular file starts as a recording does. It prints nothing. */
bool is_recording(const char *path);

recording *recording_open(const char *path);

/* It closes the stream in the end, or at once if it fails. `name` is for errors. */
recording *recording_open_stream(FILE *stream, const char *name);

/* False if reading failed at any time. It accepts NULL. */
bool recording_close(recording *self);

/* False at the end, or when reading fails. A file that is cut short ends, with a warning, at its
 * last whole message. The frame's data lasts until the next call. */
bool recording_next(recording *self, recorded_frame *frame);

/* Back to the first message; false if reading has failed. */
bool recording_rewind(recording *self);

#endif
