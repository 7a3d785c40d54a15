/* Writes the frames that GNU Radio's ZeroMQ sources read: a stream's samples, with or without the
 * header of tags before them, and PDUs. Nothing here allocates, or needs an aligned frame. */
#ifndef PROTO_GR_WRITER_H
#define PROTO_GR_WRITER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* With no frame it only measures, which tells the size of the frame to make. */
typedef struct gr_writer {
    uint8_t *frame;
    size_t size; /* so far */
    bool in_pdu;
} gr_writer;

typedef enum gr_field_type {
    GR_FIELD_SYMBOL, /* `items` is a string */
    GR_FIELD_BOOL,
    GR_FIELD_INT32,
    GR_FIELD_UINT64,
    GR_FIELD_U16_VECTOR, /* of `number` items */
    GR_FIELD_U32_VECTOR,
} gr_field_type;

/* A tag, or an entry in a PDU's dictionary. A list of them ends with one that has no name. */
typedef struct gr_field {
    const char *name;
    gr_field_type type;
    uint64_t number;
    const void *items;
} gr_field;

/* Tags for the first item of a frame, which is item `offset` of the stream. */
void gr_write_tags(gr_writer *self, const gr_field *fields, uint64_t offset);

/* All of a PDU that comes before its samples. */
void gr_write_pdu_start(gr_writer *self, const gr_field *fields, size_t samples);

/* Appends complex float32 samples, or zeros if `samples` is NULL. */
void gr_write_samples(gr_writer *self, const void *samples, size_t count);

#endif
