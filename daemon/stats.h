/* The stats socket's answers; docs/protocol.md lists their keys. */
#ifndef DAEMON_STATS_H
#define DAEMON_STATS_H

#include "daemon.h"

#include <jansson.h>

/* For the control thread. The caller owns the result, which is NULL if there is no memory. */
json_t *stats_collect(daemon_state *state);

#endif
