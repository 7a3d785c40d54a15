/* Who may reach the three sockets: ipc paths and their permissions, and CURVE with its lists of
 * keys. It belongs to the control thread. */
#ifndef DAEMON_ACCESS_H
#define DAEMON_ACCESS_H

#include "keyring.h"

typedef struct access_control access_control;

/* Before any socket is opened, since ZeroMQ lets every key in while nobody checks them. NULL, with
 * the cause logged. It borrows the configuration. */
access_control *access_create(void *context, const daemon_config *config, const keyring *keys);

/* After the sockets have been closed, and before their context ends. Accepts NULL. */
void access_destroy(access_control *self);

/* With keys in use: demands them on a socket that has no endpoint yet. `name` is the socket's in
 * the configuration. */
bool access_secure(const access_control *self, void *socket, const char *name);

/* NULL, or why it failed. It borrows the address. */
const char *access_bind(access_control *self, void *socket, const char *address);

/* The socket that is readable while a peer waits for access_admit; NULL without keys. */
void *access_requests(const access_control *self);
void access_admit(access_control *self);

keyring *access_keys(access_control *self);

#endif
