/* Results as text. Both take values[curve][point]. */
#ifndef TOOLS_SIM_TABLES_H
#define TOOLS_SIM_TABLES_H

#include "sim/results.h"

/* For a person, on standard output. */
void print_table(const results *table, const statistic *values);

/* A row for each point of each curve. What was not measured is left empty. */
void write_csv(FILE *stream, const results *table, const statistic *values);

#endif
