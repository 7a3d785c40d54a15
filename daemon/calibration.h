/* What the configuration and its calibration files say of the hardware; docs/calibration.md. */
#ifndef DAEMON_CALIBRATION_H
#define DAEMON_CALIBRATION_H

#include "config.h"

#include <hbf/array.h>

enum { CALIBRATION_FILES = 4, CALIBRATION_SUMMARY_BYTES = 512 };

/* A member is NULL or empty where the configuration says nothing. */
typedef struct daemon_calibration {
    hbf_complex *antenna_factors; /* [antenna], for CSI and COV: reciprocity, and 0 if dead */
    hbf_complex *chain_factors;   /* [chain], for ECSI: reciprocity */
    char summaries[CALIBRATION_FILES][CALIBRATION_SUMMARY_BYTES]; /* a line on what each holds */
} daemon_calibration;

/* Creates the configured array, reads the files and calibrates it. Logs a mistake in each, and
 * returns whether there was none. Free both either way. */
bool calibration_create_array(daemon_calibration *self, hbf_array **array,
                              const daemon_config *config);
void calibration_free(daemon_calibration *self);

#endif
