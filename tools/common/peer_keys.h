/* The CURVE keys of this run, which every peer_socket then uses. Errors are printed. */
#ifndef TOOLS_PEER_KEYS_H
#define TOOLS_PEER_KEYS_H

#include "common/options.h"

#include <key_file.h>

typedef struct key_paths {
    const char *own, *daemon;
} key_paths;

/* Two rows of an option table, for `arguments` with the field `key_paths keys`. */
#define KEY_OPTION OPTION("key", OPTION_TEXT, keys.own, "FILE", "a secret key from 'hbf keygen'")
#define DAEMON_KEY_OPTION \
    OPTION("daemon-key", OPTION_TEXT, keys.daemon, "FILE", "the daemon's public key")

/* Reads the files, if any were given. Returns an exit status. */
int peer_keys_load(const command_line *line, const key_paths *paths);

/* For a socket that has no endpoint yet. Without keys they do nothing. The second makes it meet
 * estimators as the daemon does, which takes the daemon's secret key. */
bool peer_keys_apply(void *socket);
bool peer_keys_stand_in_for_daemon(void *socket);

/* For a run whose daemons have different keys: the run's own alone, and each daemon's for its
 * socket. */
bool peer_keys_load_own(const char *path);
bool peer_keys_read_daemon(const char *path, curve_key *key);
bool peer_keys_expect(void *socket, const curve_key *daemon);

/* Ends a message about a daemon that stays silent. */
const char *peer_keys_hint(void);

#endif
