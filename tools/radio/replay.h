/* Sends a recording's estimator messages again, with their timing. */
#ifndef TOOLS_REPLAY_H
#define TOOLS_REPLAY_H

#include <stdbool.h>

typedef struct replay_plan {
    const char *csi_endpoint;
    const char *out_endpoint; /* read only if the recording has ECSI */
    double speed;             /* 1 as recorded; 0 for no pause */
    double timeout_s;         /* for each wait on the daemon */
    bool loop;
} replay_plan;

/* Plays to the end or until interrupted, and prints a summary or an error. */
bool replay_run(const replay_plan *plan, const char *path);

#endif
