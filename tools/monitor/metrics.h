/* The daemons' stats in Prometheus's text format. */
#ifndef TOOLS_MONITOR_METRICS_H
#define TOOLS_MONITOR_METRICS_H

#include "monitor/subject.h"

/* The caller frees it; NULL if there is no memory. A daemon that is gone has only hbf_up, so that
 * no old value passes for a new one. */
char *metrics_text(const subject *subjects, unsigned count);

#endif
