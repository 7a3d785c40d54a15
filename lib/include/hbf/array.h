/* The hardware: antennas behind phase shifters, fed by a few RF chains. */
#ifndef HBF_ARRAY_H
#define HBF_ARRAY_H

#include <hbf/common.h>

#ifdef __cplusplus
extern "C" {
#endif

/* With subarrays, chain r drives floor((r + 1) N / M) - floor(r N / M) of the N antennas. */
typedef enum hbf_connection {
    HBF_CONNECTION_FULL = 0, /* every chain reaches every antenna */
    HBF_CONNECTION_FIXED,    /* each chain has its own run of neighbouring antennas */
    HBF_CONNECTION_DYNAMIC,  /* switches give each antenna to one chain */
} hbf_connection;

typedef struct hbf_array hbf_array;

/* chains <= antennas. phase_states is 2 or more, or 0 for continuous phases.
 * The array must outlive every object created from it. They take the widest kernel that the
 * processor runs, or the one that HBF_KERNEL in the environment names. */
HBF_API hbf_status hbf_array_create(hbf_array **array, unsigned antennas, unsigned chains,
                                    hbf_connection connection, unsigned phase_states);
HBF_API void hbf_array_destroy(hbf_array *array);

HBF_API unsigned hbf_array_antennas(const hbf_array *array);
HBF_API unsigned hbf_array_chains(const hbf_array *array);
HBF_API hbf_connection hbf_array_connection(const hbf_array *array);
HBF_API unsigned hbf_array_phase_states(const hbf_array *array);

#ifdef __cplusplus
}
#endif
#endif
