/* The layout of O-RAN block floating point. */
#ifndef PROTO_BFP_H
#define PROTO_BFP_H

#include <hbf/message.h>

/* The bits of a mantissa, or 0 for any other format. */
static inline unsigned bfp_bits(unsigned format)
{
    const unsigned bits = format - HBF_FORMAT_BFP;
    return bits >= HBF_BFP_LEAST_BITS && bits <= HBF_BFP_MOST_BITS ? bits : 0;
}

/* In bytes, with the exponent's. */
static inline size_t bfp_block_size(unsigned bits, unsigned chains)
{
    return 1 + ((size_t)2 * chains * bits + 7) / 8;
}

#endif
