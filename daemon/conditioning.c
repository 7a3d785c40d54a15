#include "conditioning.h"

#include <complex.h>
#include <endian.h>
#include <hbf/payload.h>
#include <math.h>
#include <stdalign.h>
#include <string.h>

/* What is done to each row of a message. */
typedef struct treatment {
    size_t length;
    bool conjugates;
    const hbf_complex *factors; /* [length] or NULL */
} treatment;

static size_t row_length(const hbf_header *header)
{
    return header->kind == HBF_KIND_ECSI ? header->chains : header->antennas;
}

static const hbf_complex *factors_for(const hbf_header *header,
                                      const daemon_calibration *calibration)
{
    return header->kind == HBF_KIND_ECSI ? calibration->chain_factors
                                         : calibration->antenna_factors;
}

static void decode_big_floats(const unsigned char *bytes, size_t count, float *parts)
{
    for (size_t index = 0; index < count; index++) {
        uint32_t bits;
        memcpy(&bits, bytes + index * sizeof bits, sizeof bits);
        bits = be32toh(bits);
        memcpy(&parts[index], &bits, sizeof bits);
    }
}

static void decode_big_doubles(const unsigned char *bytes, size_t count, float *parts)
{
    for (size_t index = 0; index < count; index++) {
        uint64_t bits;
        double part;
        memcpy(&bits, bytes + index * sizeof bits, sizeof bits);
        bits = be64toh(bits);
        memcpy(&part, &bits, sizeof part);
        parts[index] = (float)part;
    }
}

/* Entries `first` to `first + count`, at most a row of them. */
static void decode(const inbound *message, size_t first, size_t count, float *parts)
{
    const unsigned char *samples = message->samples;
    switch (message->encoding) {
    case ENCODING_FLOAT32:
        memcpy(parts, samples + first * sizeof(hbf_complex), count * sizeof(hbf_complex));
        break;
    case ENCODING_INT16: {
        const hbf_header run = {.kind = HBF_KIND_CSI,
                                .format = HBF_FORMAT_INT16,
                                .subbands = 1,
                                .users = 1,
                                .antennas = (uint16_t)count,
                                .scale = message->header.scale};
        hbf_payload_decode(&run, samples + first * 2 * sizeof(int16_t), parts);
        break;
    }
    case ENCODING_BIG_FLOAT32:
        decode_big_floats(samples + first * 2 * sizeof(float), 2 * count, parts);
        break;
    case ENCODING_BIG_FLOAT64:
        decode_big_doubles(samples + first * 2 * sizeof(double), 2 * count, parts);
        break;
    }
}

bool has_finite_entry(const inbound *message, const daemon_calibration *calibration)
{
    const hbf_complex *factors = factors_for(&message->header, calibration);
    const size_t length = row_length(&message->header);
    const size_t entries = hbf_payload_entries(&message->header);
    for (size_t entry = 0; entry < entries; entry++) {
        float parts[2] = {0};
        decode(message, entry, 1, parts);
        if (isfinite(parts[0]) && isfinite(parts[1]) && (!factors || factors[entry % length] != 0))
            return true;
    }
    return false;
}

/* Spelt out, since C's own product calls a library function whenever it meets NaN. Zero times
 * anything is zero: what a dead antenna reports is no dropout. */
static void multiply(float *parts, hbf_complex factor)
{
    const float real = parts[0], imaginary = parts[1];
    const bool is_dead = factor == 0;
    parts[0] = is_dead ? 0 : real * crealf(factor) - imaginary * cimagf(factor);
    parts[1] = is_dead ? 0 : real * cimagf(factor) + imaginary * crealf(factor);
}

/* The entry m, n of a covariance is a mean of c[m] conj(c[n]), and takes its factors likewise. */
static void treat_row(const treatment *how, bool is_covariance, size_t row, float *parts)
{
    for (size_t column = 0; how->conjugates && column < how->length; column++)
        parts[2 * column + 1] = -parts[2 * column + 1];
    if (!how->factors)
        return;
    for (size_t column = 0; column < how->length; column++) {
        const hbf_complex factor = how->factors[column];
        multiply(parts + 2 * column, is_covariance ? conjf(factor) : factor);
    }
    for (size_t column = 0; is_covariance && column < how->length; column++)
        multiply(parts + 2 * column, how->factors[row % how->length]);
}

/* A PDU's values start up to three bytes before its samples, over the vector's header. */
static void *room_for_values(inbound *message, size_t entries)
{
    if (message->encoding != ENCODING_INT16)
        return message->samples - (uintptr_t)message->samples % alignof(hbf_complex);
    /* With the excess, even a tiny frame lies outside its zmq_msg_t, which moves. */
    const size_t size = entries * sizeof(hbf_complex) + sizeof(zmq_msg_t);
    message->holds_widened = zmq_msg_init_size(&message->widened, size) == 0;
    return message->holds_widened ? zmq_msg_data(&message->widened) : NULL;
}

bool condition_message(inbound *message, const daemon_config *config,
                       const daemon_calibration *calibration)
{
    const hbf_header *header = &message->header;
    const treatment how = {row_length(header), config->conjugate, factors_for(header, calibration)};
    const size_t entries = hbf_payload_entries(header);
    hbf_complex *values = room_for_values(message, entries);
    message->block.values = values;
    if (!values || (message->encoding == ENCODING_FLOAT32 && !how.conjugates && !how.factors))
        return values != NULL;

    float parts[2 * HBF_MAX_ANTENNAS] = {0};
    for (size_t row = 0; row < entries / how.length; row++) {
        decode(message, row * how.length, how.length, parts);
        treat_row(&how, header->kind == HBF_KIND_COV, row, parts);
        memcpy(values + row * how.length, parts, how.length * sizeof *values);
    }
    for (size_t row = 0; message->error_covariance && row < header->users * how.length; row++)
        treat_row(&how, true, row, (float *)(message->error_covariance + row * how.length));
    return true;
}
