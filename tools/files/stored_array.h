/* What the reader of each file format gives: a complex array in memory, addressed by strides. */
#ifndef TOOLS_STORED_ARRAY_H
#define TOOLS_STORED_ARRAY_H

#include "files/file_bytes.h"

enum { MAX_RANK = 8 };

/* A reader has checked that every index within the shape lies within the data. */
typedef struct stored_array {
    const unsigned char *data; /* of any alignment */
    unsigned rank;
    size_t shape[MAX_RANK];
    size_t strides[MAX_RANK]; /* in bytes */
    size_t part_size;         /* 4 or 8: the bytes of a real part, which its imaginary follows */
    bool swapped;             /* not in this machine's byte order */
} stored_array;

#endif
