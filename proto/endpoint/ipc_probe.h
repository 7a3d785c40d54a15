/* What is at an ipc path. ZeroMQ deletes whatever is there to bind it. This is not public API. */
#ifndef PROTO_IPC_PROBE_H
#define PROTO_IPC_PROBE_H

/* NULL if there is nothing but a dead socket; otherwise why the path must be left alone. */
const char *ipc_path_obstacle(const char *path);

#endif
