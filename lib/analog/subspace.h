/* The paper's analog stage: F takes the phases of the leading eigenvectors. */
#ifndef HBF_ANALOG_SUBSPACE_H
#define HBF_ANALOG_SUBSPACE_H

#include "analog/eigen.h"
#include "core/array.h"

/* Writes the beams whose phases F should take (antennas x chains) and, for subarrays,
 * wiring[antenna]. With more chains than vectors, the vectors repeat in order. */
void hbf_subspace_beams(const hbf_array *array, const hbf_eigen *eigen, zcomplex *beams,
                        uint8_t *wiring);

#endif
