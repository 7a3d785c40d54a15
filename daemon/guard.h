/* The last check before weights leave. It trusts nothing that the solver did. */
#ifndef DAEMON_GUARD_H
#define DAEMON_GUARD_H

#include <hbf/setting.h>

/* Zeroes each subband of weights[subband][user][chain] that is not finite or is above unit power,
 * and all of them if an antenna or a chain is above its limit. Returns how many it zeroed. */
unsigned guard_weights(const hbf_setting *setting, unsigned subbands, unsigned users,
                       unsigned chains, hbf_complex *weights);

#endif
