/* What the configuration's calibration files say of the hardware; docs/calibration.md. */
#ifndef DAEMON_CALIBRATION_H
#define DAEMON_CALIBRATION_H

#include <hbf/common.h>

/* A member is NULL where the configuration says nothing. */
typedef struct daemon_calibration {
    hbf_complex *antenna_factors; /* [antenna], for CSI and COV: reciprocity, and 0 if dead */
    hbf_complex *chain_factors;   /* [chain], for ECSI: reciprocity */
} daemon_calibration;

#endif
