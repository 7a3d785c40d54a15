/* SIGHUP: takes up the keys that can change while the daemon runs. */
#ifndef DAEMON_RELOAD_H
#define DAEMON_RELOAD_H

#include "daemon.h"

/* For the control thread. A file with any mistake changes nothing. */
void reload_config(daemon_state *state);

#endif
