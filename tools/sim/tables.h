/* Results as text, from values[curve][point]. */
#ifndef TOOLS_SIM_TABLES_H
#define TOOLS_SIM_TABLES_H

#include "sim/results.h"

/* For a person, on standard output. */
void print_table(const results *table, const statistic *values);

/* A row for each point of each curve. What was not measured is left empty. */
void write_csv(FILE *stream, const results *table, const statistic *values);

/* Their parts, for a table of another shape. A curve is its panel and its label. A statistic is
 * its mean, interval and count, and ends the row. */
enum { ROW_NAME_BYTES = 2 * LABEL_BYTES };
const char *row_name(const results *table, const curve *row, char name[ROW_NAME_BYTES]);
void write_csv_curve(FILE *stream, const results *table, const curve *row);
void write_csv_statistic(FILE *stream, const statistic *value);

#endif
