/* Converts between a payload of any format and complex float32, for every kind but RF.
 *
 * `values` is hbf_payload_entries(header) pairs of floats, real part first, as an array of
 * `float _Complex` or `std::complex<float>` is. `payload` is hbf_payload_size(header) bytes of any
 * alignment. The two must not overlap. Nothing here allocates. */
#ifndef HBF_PAYLOAD_H
#define HBF_PAYLOAD_H

#include <hbf/message.h>

#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The greatest magnitude of a real or imaginary part among `entries` values. It skips NaN. */
HBF_PROTO_API float hbf_payload_peak(const void *values, size_t entries);

/* The greatest such magnitude that an integer format holds, in steps of its scale: 32767 for int16,
 * and a little less for block floating point. 0 for any other format. */
HBF_PROTO_API float hbf_payload_range(unsigned format);

/* The finest scale at which the header's format holds all the values; 0 for float32. */
HBF_PROTO_API float hbf_payload_best_scale(const hbf_header *header, const void *values);

/* Rounds each part to the nearest step. An integer format saturates at its range and takes NaN as
 * zero, and the result is then false. */
HBF_PROTO_API bool hbf_payload_encode(const hbf_header *header, const void *values, void *payload);

/* For a header that hbf_message_decode has passed. */
HBF_PROTO_API void hbf_payload_decode(const hbf_header *header, const void *payload, void *values);

#ifdef __cplusplus
}
#endif
#endif
