/* An hbfd of our own, on ipc endpoints in a temporary folder. */
#ifndef TOOLS_PRIVATE_DAEMON_H
#define TOOLS_PRIVATE_DAEMON_H

#include <stdbool.h>
#include <stdio.h>
#include <sys/types.h>

/* A socket's path holds 107 bytes, which bounds the folder's. */
enum { FOLDER_BYTES = 96, PRIVATE_NAME_BYTES = 128 };

typedef struct private_daemon {
    char csi[PRIVATE_NAME_BYTES], out[PRIVATE_NAME_BYTES], stats[PRIVATE_NAME_BYTES];
    char folder[FOLDER_BYTES];
    FILE *log;
    pid_t pid;
} private_daemon;

/* Makes the folder and names the endpoints, which may then be changed. Prints its own errors. */
bool private_daemon_prepare(private_daemon *self);

/* `settings` is a configuration without its sockets. The program is the hbfd beside this one, or
 * else on the PATH. Prints its own errors. */
bool private_daemon_start(private_daemon *self, const char *settings);

bool private_daemon_is_running(const private_daemon *self);

/* Ends it and removes its folder, even after a failed start. False, after an error and its log
 * have been printed, if it had ended by itself or did not end well. */
bool private_daemon_stop(private_daemon *self);

#endif
