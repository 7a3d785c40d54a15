/* The plain form of kernels/selection.h; see "Switching users off" in docs/method.md. */
#ifndef HBF_DIGITAL_SELECTION_H
#define HBF_DIGITAL_SELECTION_H

#include "core/numeric.h"

/* The user whose switching off gains most, or -1, given V and the weighted sum rate in bits. While
 * more than `most_users` are on there is always one. */
int hbf_user_to_switch_off(unsigned users, const zcomplex *inverse, const double *share,
                           const double *priority, double rate, unsigned most_users);

#endif
