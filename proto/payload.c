#include <hbf/payload.h>

#include "bfp.h"

#include <math.h>
#include <string.h>

enum { INTEGER_BITS = 16, EXPONENT_MASK = 0x0F, INFINITY_BITS = 0x7F800000 };

/* Magnitudes are ordered as their bits are, and a loop over integers can be vectorised. */
float hbf_payload_peak(const void *values, size_t entries)
{
    int32_t peak_bits = 0;
    for (size_t index = 0; index < 2 * entries; index++) {
        int32_t bits;
        memcpy(&bits, (const float *)values + index, sizeof bits);
        bits &= INT32_MAX;
        bits &= -(bits <= INFINITY_BITS);
        peak_bits = bits > peak_bits ? bits : peak_bits;
    }
    float peak;
    memcpy(&peak, &peak_bits, sizeof peak);
    return peak;
}

static float largest_mantissa(unsigned bits)
{
    return (float)((1U << (bits - 1)) - 1);
}

/* Radios expand a block into int16, so the exponent stops where that is full. */
float hbf_payload_range(unsigned format)
{
    const unsigned bits = format == HBF_FORMAT_INT16 ? INTEGER_BITS : bfp_bits(format);
    return bits > 0 ? largest_mantissa(bits) * (float)(1U << (INTEGER_BITS - bits)) : 0;
}

float hbf_payload_best_scale(const hbf_header *header, const void *values)
{
    const float range = hbf_payload_range(header->format);
    if (range == 0)
        return 0;
    const float scale = hbf_payload_peak(values, hbf_payload_entries(header)) / range;
    return scale > 0 ? fminf(fmaxf(scale, HBF_LEAST_SCALE), HBF_MOST_SCALE) : 1;
}

/* Adding 1.5 * 2^23 leaves the nearest integer in a float's low bits, with no branch. */
static int32_t nearest(float steps, int32_t most, int32_t *misfits)
{
    const float shifted = steps + 0x1.8p23F;
    int32_t bits;
    memcpy(&bits, &shifted, sizeof bits);
    const int32_t zero = 0x4B400000;
    const int32_t number = (bits & INT32_MAX) > INFINITY_BITS ? zero : bits;
    const int32_t capped = number < zero + most ? number : zero + most;
    const int32_t held = capped > zero - most ? capped : zero - most;
    *misfits |= held != bits;
    return held - zero;
}

static bool encode_int16(const float *parts, size_t count, float per_step, uint8_t *payload)
{
    int32_t misfits = 0;
    for (size_t index = 0; index < count; index++) {
        const int16_t integer = (int16_t)nearest(parts[index] * per_step, INT16_MAX, &misfits);
        memcpy(payload + index * sizeof integer, &integer, sizeof integer);
    }
    return !misfits;
}

static void decode_int16(const uint8_t *payload, size_t count, float scale, float *parts)
{
    for (size_t index = 0; index < count; index++) {
        int16_t integer;
        memcpy(&integer, payload + index * sizeof integer, sizeof integer);
        parts[index] = (float)integer * scale;
    }
}

/* O-RAN's encoders shift, which rounds down: four times the error power, which costs a bit of
 * width. Its decoders cannot tell how a mantissa was found. */
static bool encode_block(const float *parts, unsigned chains, unsigned bits, float per_step,
                         uint8_t *block)
{
    const float most = largest_mantissa(bits), peak = hbf_payload_peak(parts, chains);
    unsigned exponent = 0;
    for (; exponent < INTEGER_BITS - bits && peak * per_step >= most + 0.5F; exponent++)
        per_step /= 2;
    *block++ = (uint8_t)exponent;

    int32_t misfits = 0;
    uint32_t pending = 0;
    unsigned pending_bits = 0;
    for (unsigned index = 0; index < 2 * chains; index++) {
        const uint32_t mantissa =
            (uint32_t)nearest(parts[index] * per_step, (int32_t)most, &misfits);
        pending = pending << bits | (mantissa & ((1U << bits) - 1));
        for (pending_bits += bits; pending_bits >= 8; pending_bits -= 8)
            *block++ = (uint8_t)(pending >> (pending_bits - 8));
    }
    if (pending_bits > 0)
        *block = (uint8_t)(pending << (8 - pending_bits));
    return !misfits;
}

static void decode_block(const uint8_t *block, unsigned chains, unsigned bits, float scale,
                         float *parts)
{
    const float step = scale * (float)(1U << (*block++ & (unsigned)EXPONENT_MASK));
    const uint32_t sign = 1U << (bits - 1);
    uint32_t pending = 0;
    unsigned pending_bits = 0;
    for (unsigned index = 0; index < 2 * chains; index++) {
        for (; pending_bits < bits; pending_bits += 8)
            pending = pending << 8U | *block++;
        pending_bits -= bits;
        const uint32_t field = pending >> pending_bits;
        parts[index] = (float)((int32_t)(field & (sign - 1)) - (int32_t)(field & sign)) * step;
    }
}

bool hbf_payload_encode(const hbf_header *header, const void *values, void *payload)
{
    const size_t count = 2 * hbf_payload_entries(header);
    const unsigned bits = bfp_bits(header->format), chains = header->chains;
    if (header->format == HBF_FORMAT_INT16)
        return encode_int16(values, count, 1 / header->scale, payload);
    if (bits == 0) {
        memcpy(payload, values, hbf_payload_size(header));
        return true;
    }
    const float *parts = values, per_step = 1 / header->scale;
    uint8_t *block = payload;
    bool fits = true;
    for (size_t first = 0; first < count; first += (size_t)2 * chains) {
        fits = encode_block(parts + first, chains, bits, per_step, block) && fits;
        block += bfp_block_size(bits, chains);
    }
    return fits;
}

void hbf_payload_decode(const hbf_header *header, const void *payload, void *values)
{
    const size_t count = 2 * hbf_payload_entries(header);
    const unsigned bits = bfp_bits(header->format), chains = header->chains;
    if (header->format == HBF_FORMAT_INT16) {
        decode_int16(payload, count, header->scale, values);
    } else if (bits == 0) {
        memcpy(values, payload, hbf_payload_size(header));
    } else {
        const uint8_t *block = payload;
        for (size_t first = 0; first < count; first += (size_t)2 * chains) {
            decode_block(block, chains, bits, header->scale, (float *)values + first);
            block += bfp_block_size(bits, chains);
        }
    }
}
