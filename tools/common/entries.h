/* Questions about the entries of a block of CSI. */
#ifndef TOOLS_ENTRIES_H
#define TOOLS_ENTRIES_H

#include <complex.h>
#include <hbf/common.h>
#include <math.h>

static inline bool entry_is_finite(hbf_complex entry)
{
    return isfinite(crealf(entry)) && isfinite(cimagf(entry));
}

/* |entry|^2, which is finite just when the entry is. */
static inline double entry_power(hbf_complex entry)
{
    const double real = crealf(entry), imaginary = cimagf(entry);
    return real * real + imaginary * imaginary;
}

/* Whether any entry is finite and not zero. */
static inline bool has_signal(const hbf_complex *entries, size_t count)
{
    for (size_t index = 0; index < count; index++)
        if (entry_is_finite(entries[index]) && entries[index] != 0)
            return true;
    return false;
}

#endif
