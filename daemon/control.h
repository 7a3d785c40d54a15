/* The control thread: answers stats requests, writes the log and informs the service manager. */
#ifndef DAEMON_CONTROL_H
#define DAEMON_CONTROL_H

#include "daemon.h"

/* Runs until it is asked to stop. False, with the cause logged, if it ends otherwise. */
bool control_run(daemon_state *state, void *stats_socket, daemon_requests requests);

/* Logs what the working threads have queued. */
void control_log_events(daemon_state *state);

#endif
