/* Reading a daemon's stats, whose keys docs/protocol.md lists. */
#ifndef TOOLS_STATS_VALUES_H
#define TOOLS_STATS_VALUES_H

#include <jansson.h>
#include <stdbool.h>

/* NaN for a key that is missing or no number. */
double stats_number(const json_t *stats, const char *key);

/* "waiting", "serving" or "stale"; "" if there is none. */
const char *stats_state(const json_t *stats);

/* How fast a counter rose between two answers that came `seconds` apart. NaN if either is NULL, or
 * if the daemon restarted in between. */
double stats_rate(const json_t *earlier, const json_t *later, const char *key, double seconds);

#endif
