#include "sim/statistic.h"

#include <math.h>

void statistic_add(statistic *self, double sample)
{
    if (isnan(sample))
        return;
    const double deviation = sample - self->mean;
    self->mean += deviation / ++self->count;
    self->squares += deviation * (sample - self->mean);
}

/* The 97.5% point: a table, then Fisher's series in 1 / degrees, which is good to 0.1% there. */
static double student_quantile(unsigned degrees)
{
    static const double FEW[] = {12.7062, 4.3027, 3.1824, 2.7764, 2.5706};
    if (degrees <= sizeof FEW / sizeof *FEW)
        return FEW[degrees - 1];
    return 1.95996 + (2.37227 + (2.82250 + 2.55585 / degrees) / degrees) / degrees;
}

double statistic_margin(const statistic *self)
{
    if (self->count < 2)
        return NAN;
    const unsigned degrees = self->count - 1;
    return student_quantile(degrees) * sqrt(self->squares / degrees / self->count);
}
