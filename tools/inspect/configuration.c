#include "inspect/findings.h"

#include <stdarg.h>
#include <string.h>

/* What the daemon takes. */
enum { MOST_DEAD_ANTENNAS = 64, DEFAULT_PHASE_STATES = 64 };

static double full_rate(const rate_row *row, unsigned analog)
{
    return row->rates[analog][HBF_CONNECTION_FULL];
}

/* Fewer chains than users would leave users out, whatever the sum rate. */
static const rate_row *choose_row(const findings *self, double enough)
{
    const rate_row *row = self->table.rows, *last = row + self->table.count - 1;
    while (row < last &&
           (row->chains < self->survey.shape.users || full_rate(row, ANALOG_INSTANT) < enough))
        row++;
    return row;
}

PRINTF_LIKE(2) static void append(findings *self, const char *format, ...)
{
    const size_t used = strlen(self->configuration);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(self->configuration + used, sizeof self->configuration - used, format, arguments);
    va_end(arguments);
}

static void append_dead_antennas(findings *self, unsigned chains)
{
    const survey *found = &self->survey;
    if (found->dead_count == 0 || found->dead_count > MOST_DEAD_ANTENNAS ||
        found->shape.antennas - found->dead_count < chains)
        return;
    append(self, " calibration = { dead_antennas = [");
    for (unsigned index = 0; index < found->dead_count; index++)
        append(self, "%s%u", index ? ", " : "", found->dead[index]);
    append(self, "]; };");
}

void suggest_configuration(findings *self)
{
    const double enough = self->table.bound * ENOUGH_PERCENT / 100;
    const rate_row *row = choose_row(self, enough);
    const unsigned analog =
        full_rate(row, ANALOG_COVARIANCE) >= enough ? ANALOG_COVARIANCE : ANALOG_INSTANT;
    self->configured_rate = full_rate(row, analog);

    append(self, "array = { antennas = %u; chains = %u;", self->survey.shape.antennas, row->chains);
    if (self->table.phase_states != 0 && self->table.phase_states != DEFAULT_PHASE_STATES)
        append(self, " phase_states = %u;", self->table.phase_states);
    /* A tracked covariance needs nothing but CSI from the estimator. */
    append(self, " }; precoder = { noise = %.3e; }; analog = { source = \"%s\"; };",
           self->sample.noise, analog == ANALOG_COVARIANCE ? "tracked" : "instant");
    append_dead_antennas(self, row->chains);
}
