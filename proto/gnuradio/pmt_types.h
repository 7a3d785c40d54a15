/* The first byte of each of GNU Radio's serialised PMTs, and the second of a uniform vector. */
#ifndef PROTO_GNURADIO_PMT_TYPES_H
#define PROTO_GNURADIO_PMT_TYPES_H

enum {
    TYPE_TRUE = 0x00,
    TYPE_FALSE = 0x01,
    TYPE_SYMBOL = 0x02,
    TYPE_INT32 = 0x03,
    TYPE_DOUBLE = 0x04,
    TYPE_COMPLEX = 0x05,
    TYPE_NIL = 0x06,
    TYPE_PAIR = 0x07,
    TYPE_VECTOR = 0x08,
    TYPE_DICT = 0x09, /* a pair of an entry and the rest */
    TYPE_UNIFORM_VECTOR = 0x0A,
    TYPE_UINT64 = 0x0B,
    TYPE_TUPLE = 0x0C,
    TYPE_INT64 = 0x0D,
};

/* Before the complex ones come integers of 1 to 8 bytes, then reals. */
enum {
    ELEMENT_U16 = 0x02,
    ELEMENT_U32 = 0x04,
    ELEMENT_COMPLEX_FLOAT = 0x0A,
    ELEMENT_COMPLEX_DOUBLE = 0x0B
};

#endif
