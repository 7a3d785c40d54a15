/* All that hbf inspect finds, and the ways to show it. */
#ifndef TOOLS_INSPECT_FINDINGS_H
#define TOOLS_INSPECT_FINDINGS_H

#include "inspect/conditioning.h"
#include "inspect/rates.h"

#include <math.h>

/* The configuration has the fewest chains that reach this share of the bound. */
enum { ENOUGH_PERCENT = 90 };

typedef struct findings {
    channel_file *file;
    survey survey;

    /* The rest is zero for a file with no signal. */
    sample sample;
    conditioning as_stored, levelled;
    rate_table table;
    double configured_rate;
    char configuration[1024];
} findings;

/* Against the file's mean entry power; not finite for what has no signal. */
static inline double relative_db(const survey *found, const tally *part)
{
    return 10 * log10(mean_power(part) / mean_power(&found->whole));
}

/* Fills in `configuration` and its rate from the rest. */
void suggest_configuration(findings *self);

void print_findings_page(const findings *self);

/* False after an error has been printed. */
bool print_findings_json(const findings *self);

#endif
