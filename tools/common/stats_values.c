#include "common/stats_values.h"

#include <math.h>

double stats_number(const json_t *stats, const char *key)
{
    const json_t *value = json_object_get(stats, key);
    return json_is_number(value) ? json_number_value(value) : NAN;
}

const char *stats_state(const json_t *stats)
{
    const char *state = json_string_value(json_object_get(stats, "state"));
    return state ? state : "";
}

double stats_rate(const json_t *earlier, const json_t *later, const char *key, double seconds)
{
    const double rise = stats_number(later, key) - stats_number(earlier, key);
    const bool restarted =
        rise < 0 || stats_number(later, "uptime_s") < stats_number(earlier, "uptime_s");
    return restarted ? NAN : rise / seconds;
}
