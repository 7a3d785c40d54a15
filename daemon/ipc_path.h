/* Listening on an ipc path. ZeroMQ would delete whatever is there, and leave the mode to chance. */
#ifndef DAEMON_IPC_PATH_H
#define DAEMON_IPC_PATH_H

#include "config.h"

#include <sys/types.h>

typedef struct ipc_claim {
    const char *path; /* NULL while no file is held */
    int lock;
} ipc_claim;

/* These two are false if the configuration's text names none. An empty group is (gid_t)-1. */
bool ipc_mode_of(const daemon_config *config, mode_t *mode);
bool ipc_group_of(const daemon_config *config, gid_t *group);

/* A listening descriptor, or -1 and the reason. A path that starts with @ is abstract. It must
 * outlast the claim. */
int ipc_path_listen(ipc_claim *claim, const char *path, const daemon_config *config,
                    const char **problem);

/* Removes the socket and its lock. It accepts a zeroed claim. */
void ipc_path_release(ipc_claim *claim);

#endif
