/* The messages between estimators, hbfd and front ends; docs/protocol.md is the reference.
 * A message is one frame: a header, the payload, then any extension records. Nothing here
 * allocates, and no pointer needs to be aligned. */
#ifndef HBF_MESSAGE_H
#define HBF_MESSAGE_H

#include <stddef.h>
#include <stdint.h>

#define HBF_PROTO_API __attribute__((visibility("default")))

#ifdef __cplusplus
extern "C" {
#endif

enum {
    HBF_HEADER_SIZE = 64,
    HBF_PREFIX_KIND_SIZE = 8,  /* a subscription to the first 8 bytes selects a kind */
    HBF_PREFIX_CELL_SIZE = 10, /* and to the first 10, a kind and a cell */
    HBF_EXTENSION_HEADER_SIZE = 8,
};

typedef enum hbf_kind {
    HBF_KIND_CSI = 0,
    HBF_KIND_ECSI,
    HBF_KIND_COV,
    HBF_KIND_RF,
    HBF_KIND_BB,
} hbf_kind;

/* How a payload holds its complex values; <hbf/payload.h> converts them. RF has only format 0. */
enum {
    HBF_FORMAT_FLOAT32 = 0,
    HBF_FORMAT_INT16 = 1,
    HBF_FORMAT_BFP = 256, /* plus the bits of a mantissa: O-RAN block floating point, in BB only */
};
enum { HBF_BFP_LEAST_BITS = 8, HBF_BFP_MOST_BITS = 16 };

/* The scales of an integer format, between which any payload decodes to normal floats. */
#define HBF_LEAST_SCALE 1e-37F
#define HBF_MOST_SCALE 1e29F

enum { HBF_FLAG_DROPOUT = 1U << 0U }; /* in BB: non-finite CSI entries were taken as zero */

/* The types of extension record. Those from 65536 up are for private use. */
enum {
    HBF_RECORD_PRIORITY = 1,     /* f32 [user] */
    HBF_RECORD_NOISE,            /* f32 [user] */
    HBF_RECORD_ERROR_VARIANCE,   /* f32 [user] */
    HBF_RECORD_ERROR_COVARIANCE, /* complex f32 [user][n][n], for the n entries in a row of CSI */
    HBF_RECORD_USER_IDS,         /* u32 [user]; echoed in BB */
    HBF_RECORD_LEFT_OUT,         /* in BB: u32 identifiers of the users who get no weight */
    HBF_RECORD_MATRIX, /* in RF, from a calibrated array: the true F, complex f32 [antenna][chain]
                        */
};

/* The fields of the 64-byte header, in host form. Every byte of that header is taken, so this
 * struct never grows: a message gains new content as extension records. */
typedef struct hbf_header {
    hbf_kind kind;
    uint16_t cell, format;
    uint32_t flags;
    uint64_t block, time_ns, epoch;
    uint16_t subbands, users, antennas, chains;
    float noise, scale;
    uint32_t size; /* bytes of payload */
    uint32_t states;
} hbf_header;

/* What is wrong with a frame in itself, whoever receives it. */
typedef enum hbf_fault {
    HBF_FAULT_NONE = 0,
    HBF_FAULT_TRUNCATED, /* shorter than a header, or than header and payload */
    HBF_FAULT_MAGIC,     /* not a message of this protocol */
    HBF_FAULT_VERSION,   /* another version of it */
    HBF_FAULT_KIND,
    HBF_FAULT_FORMAT,
    HBF_FAULT_SIZE,      /* a size of 0 that the kind needs, or a payload of another length */
    HBF_FAULT_VALUE,     /* a noise, a scale or RF's states out of range */
    HBF_FAULT_EXTENSION, /* the bytes after the payload are not whole records */
} hbf_fault;

/* Static strings: "CSI", "ECSI" and so on, and what a frame with this fault should have been. */
HBF_PROTO_API const char *hbf_kind_name(hbf_kind kind);
HBF_PROTO_API const char *hbf_fault_text(hbf_fault fault);

/* The entries of a payload: complex values, or in RF codes. */
HBF_PROTO_API uint64_t hbf_payload_entries(const hbf_header *header);

/* The bytes of payload that a header's kind, format and sizes call for; 0 if the kind does not
 * come in that format. */
HBF_PROTO_API uint64_t hbf_payload_size(const hbf_header *header);

/* Writes frame[HBF_HEADER_SIZE]. The size field is taken from hbf_payload_size, which must fit in
 * 32 bits. Returns the length of header and payload together. */
HBF_PROTO_API size_t hbf_header_encode(const hbf_header *header, void *frame);

/* Checks a whole frame. `header` holds whatever could be read, even after a fault. The payload
 * starts HBF_HEADER_SIZE bytes into the frame. */
HBF_PROTO_API hbf_fault hbf_message_decode(const void *frame, size_t frame_size,
                                           hbf_header *header);

/* Writes one record at `end`, the end of a frame so far, and returns the record's length. */
HBF_PROTO_API size_t hbf_extension_encode(void *end, uint32_t type, const void *value,
                                          uint32_t length);

/* The value of the first record of a type, inside the frame, or NULL if there is none. */
HBF_PROTO_API const void *hbf_extension_find(const void *frame, size_t frame_size, uint32_t type,
                                             uint32_t *length);

#ifdef __cplusplus
}
#endif
#endif
