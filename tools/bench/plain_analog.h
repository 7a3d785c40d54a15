/* The analog stage as LAPACK gives it, in single precision. Only create allocates. */
#ifndef TOOLS_BENCH_PLAIN_ANALOG_H
#define TOOLS_BENCH_PLAIN_ANALOG_H

#include "radio/precoder.h"

typedef struct plain_analog plain_analog;

/* For a full or dynamic connection with phase states. NULL after an error has been printed. */
plain_analog *plain_analog_create(const precoder_plan *plan);
void plain_analog_destroy(plain_analog *self);

/* With a full connection, chains beyond the users would only repeat beams, and are left out. */
unsigned plain_analog_chains(const precoder_plan *plan);

/* The paper's F[antenna][chain], by the SVD of one subband; valid until the next call. */
const hbf_complex *plain_analog_steer(plain_analog *self, const hbf_complex *csi);

/* One cheevr, for a leading eigenvector a chain. Returns whether it converged. */
bool plain_analog_decompose(plain_analog *self, const hbf_complex *covariance);

#endif
