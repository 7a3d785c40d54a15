/* The mean sum rate, in bit/s/Hz, that each kind of array reaches on a sample. */
#ifndef TOOLS_INSPECT_RATES_H
#define TOOLS_INSPECT_RATES_H

#include "common/shared_options.h"
#include "inspect/sample.h"

#include <hbf/array.h>

enum { CONNECTION_COUNT = HBF_CONNECTION_DYNAMIC + 1, ANALOG_COUNT = ANALOG_COVARIANCE + 1 };

typedef struct rate_row {
    unsigned chains;
    double rates[ANALOG_COUNT][CONNECTION_COUNT];
} rate_row;

typedef struct rate_table {
    unsigned phase_states;
    unsigned count;
    rate_row rows[HBF_MAX_CHAINS]; /* by rising chains */
    double bound;                  /* with a chain behind every antenna */
} rate_table;

/* Fills the rates and the bound, for the refined method. False after an error has been printed. */
bool rates_measure(rate_table *self, const sample *taken);

#endif
