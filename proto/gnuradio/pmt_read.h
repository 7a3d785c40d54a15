/* Reads GNU Radio's serialised polymorphic types (PMTs), which are big-endian. Nothing here
 * allocates or recurses, any input takes time in proportion to its length, and no pointer needs to
 * be aligned. */
#ifndef PROTO_GNURADIO_PMT_READ_H
#define PROTO_GNURADIO_PMT_READ_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Bytes still to be read, or exactly those of one PMT. */
typedef struct pmt_span {
    const unsigned char *start;
    size_t size;
} pmt_span;

typedef struct pmt_pdu {
    pmt_span metadata; /* any PMT; empty for a bare vector */
    const unsigned char *samples;
    size_t count;   /* of complex samples */
    bool is_double; /* each part has 8 bytes, not 4 */
} pmt_pdu;

/* Moves one PMT, of any type and depth, from the front of `rest` to `value`. False if it is cut
 * short or of an unknown type. */
bool pmt_take(pmt_span *rest, pmt_span *value);

/* Whether the frame is exactly a complex vector, or a pair of metadata and one. */
bool pmt_read_pdu(const void *frame, size_t size, pmt_pdu *pdu);

/* Moves the first entry off a dict. False at its end, and for any other PMT. */
bool pmt_take_entry(pmt_span *dict, pmt_span *key, pmt_span *value);

bool pmt_is_symbol(pmt_span value, const char *text);

/* Each takes an integer or a double. A count must be whole, and 0 or more. */
bool pmt_read_count(pmt_span value, uint64_t *count);
bool pmt_read_real(pmt_span value, double *real);

#endif
