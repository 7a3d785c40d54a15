/* The keys that the configuration's `security` group names. */
#ifndef DAEMON_KEYRING_H
#define DAEMON_KEYRING_H

#include "config.h"

#include <key_file.h>

typedef struct keyring {
    bool in_use;
    key_pair own;
    key_list allowed, readers;
} keyring;

/* False, with the cause logged, if a file is refused. */
bool keyring_load(keyring *self, const daemon_config *config);

bool keyring_admits(const keyring *self, const curve_key *peer, bool sends_csi);

/* Takes over the lists. Returns whether the daemon's own key differs, which needs a restart. */
bool keyring_update(keyring *self, const keyring *wanted);

/* A comment for --check, with nothing secret in it. */
void keyring_print(const keyring *self, FILE *stream);

#endif
