/* The demo's live page. */
#ifndef TOOLS_DEMO_WEB_H
#define TOOLS_DEMO_WEB_H

#include "monitor/service.h"

/* Watches a daemon from a free port of the loopback, prints the address, and opens a browser there
 * if the user has one. `daemon` outlives it. NULL after an error has been printed. */
monitor *web_start(const subject_plan *daemon);

#endif
