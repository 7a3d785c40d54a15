#include "common/shared_options.h"

#include <math.h>

const char *const ANALOG_NAMES[] = {"instant", "covariance", NULL};

const char *shared_conflict(const command_line *line)
{
    if (option_given(line, "noise") && option_given(line, "snr-db"))
        return "give --noise or --snr-db, not both";
    if (option_given(line, "grouping") && !option_given(line, "users"))
        return "--grouping needs --users";
    return NULL;
}

bool noise_at_snr(double snr_db, double power, double least, double most, double *noise)
{
    *noise = power / pow(10, snr_db / 10);
    return (*noise >= least && *noise <= most) ||
           FAIL("an SNR of %g dB means a noise of %g, outside %g to %g; scale the channel", snr_db,
                *noise, least, most);
}

void print_noise(double noise, double power)
{
    printf("noise          %.6g", noise);
    if (power > 0)
        printf(", an SNR of %.1f dB at the mean entry power of %.6g", 10 * log10(power / noise),
               power);
    putchar('\n');
}
