/* Medians and other percentiles of measured values. */
#ifndef TOOLS_PERCENTILES_H
#define TOOLS_PERCENTILES_H

#include <stddef.h>

void sort_rising(double *values, size_t count);

/* The first of sorted[count] that has more than `percent` in a hundred at or below it; for 100, the
 * last. NaN if there are none. */
double percentile(const double *sorted, size_t count, unsigned percent);

#endif
