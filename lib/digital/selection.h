/* The plain form of kernels/selection.h and kernels/subset.h. */
#ifndef HBF_DIGITAL_SELECTION_H
#define HBF_DIGITAL_SELECTION_H

#include "core/numeric.h"

/* The user whose switching off gains most, or -1, given V and the weighted sum rate in bits. */
int hbf_user_to_switch_off(unsigned users, const zcomplex *inverse, const double *share,
                           const double *priority, double rate);

/* Writes weight[user]: the priorities of up to `chains` users, and 0 for the rest. `scratch` is as
 * large as the Gram matrix. */
void hbf_choose_subset(unsigned users, unsigned chains, const zcomplex *gram,
                       const double *priority, zcomplex *scratch, double *weight);

#endif
