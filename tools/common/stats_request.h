/* Asking a daemon for its stats. */
#ifndef TOOLS_STATS_REQUEST_H
#define TOOLS_STATS_REQUEST_H

#include <jansson.h>

/* An object that the caller owns, or NULL after an error has been printed. */
json_t *stats_request(const char *endpoint, double timeout_s);

#endif
