/* Results as an SVG plot, on white so that it reads in a dark theme too. */
#ifndef TOOLS_SIM_PLOT_H
#define TOOLS_SIM_PLOT_H

#include "sim/results.h"

/* It takes values[curve][point]. An interval is drawn where it is larger than the marker. */
void write_plot(FILE *stream, const results *table, const statistic *values);

#endif
