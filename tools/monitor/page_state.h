/* What the page fetches each interval; page/types.js describes it. */
#ifndef TOOLS_MONITOR_PAGE_STATE_H
#define TOOLS_MONITOR_PAGE_STATE_H

#include "monitor/subject.h"

/* A line on every daemon, and all about the chosen one, which may be NULL. The caller owns it. */
json_t *page_state(const subject *subjects, unsigned count, const subject *chosen);

#endif
