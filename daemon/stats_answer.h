/* The stats socket's side of a request. */
#ifndef DAEMON_STATS_ANSWER_H
#define DAEMON_STATS_ANSWER_H

#include "daemon.h"

/* Answers one request, if one is waiting. For the control thread. */
void stats_answer(daemon_state *state, void *socket);

#endif
