/* What the monitor answers at each path; docs/monitoring.md lists them. */
#ifndef TOOLS_MONITOR_ROUTES_H
#define TOOLS_MONITOR_ROUTES_H

#include "monitor/subject.h"

#include <microhttpd.h>

typedef struct site {
    subject *subjects;
    unsigned subject_count;
    bool checks_host;
    const char *own_host, *allowed_host; /* the second may be NULL */
} site;

/* libmicrohttpd's handler of requests. `served` is a site. */
enum MHD_Result routes_answer(void *served, struct MHD_Connection *connection, const char *path,
                              const char *method, const char *version, const char *upload,
                              size_t *upload_size, void **request_state);

#endif
