#include "common/percentiles.h"

#include <math.h>
#include <stdlib.h>
#include <sys/param.h>

static int compare(const void *left, const void *right)
{
    const double first = *(const double *)left, second = *(const double *)right;
    return (first > second) - (first < second);
}

void sort_rising(double *values, size_t count)
{
    qsort(values, count, sizeof *values, compare);
}

double percentile(const double *sorted, size_t count, unsigned percent)
{
    return count > 0 ? sorted[MIN(count * percent / 100, count - 1)] : NAN;
}
