/* From samples as an estimator sent them to values as the library takes them: decoded to floats,
 * conjugated if `input.conjugate` says so, and then multiplied by the calibration's factors. */
#ifndef DAEMON_CONDITIONING_H
#define DAEMON_CONDITIONING_H

#include "calibration.h"
#include "inbound.h"

/* Whether an accepted block has a finite entry, dead antennas aside. On a healthy block this reads
 * one entry. */
bool has_finite_entry(const inbound *message, const daemon_calibration *calibration);

/* Gives an accepted message's block its values, in one pass and in place. Call it once. Only int16
 * needs more room, which ZeroMQ provides as it does for weights; false if it cannot. */
bool condition_message(inbound *message, const daemon_config *config,
                       const daemon_calibration *calibration);

#endif
