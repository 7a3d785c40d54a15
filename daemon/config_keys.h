/* The table of configuration keys, and what can be done with one key. */
#ifndef DAEMON_CONFIG_KEYS_H
#define DAEMON_CONFIG_KEYS_H

#include "config.h"

#include <libconfig.h>

typedef enum key_type {
    KEY_INTEGER,
    KEY_REAL,
    KEY_INTEGERS,
    KEY_REALS,
    KEY_SWITCH,
    KEY_CHOICE,
    KEY_TEXT,
    KEY_ENDPOINTS
} key_type;

typedef struct config_key {
    const char *group, *name; /* the group is "" at the top level */
    key_type type;
    size_t offset, size;  /* of its field in daemon_config */
    const char *fallback; /* the default, as written in a file, or NULL if the key is required */
    const char *help;
    double least, most;         /* for numbers */
    const char *const *choices; /* for KEY_CHOICE */
    bool is_path;               /* KEY_TEXT that names a file, which is held as an absolute path */
    bool reloads;               /* SIGHUP changes it; the others need a restart */
} config_key;

/* Keys of one group stand together. The last entry has no name. */
extern const config_key CONFIG_KEYS[];

/* Stores a value in the key's field; false if the key does not allow it. */
bool key_read(const config_key *key, const config_setting_t *value, daemon_config *config);

void key_print_value(const config_key *key, const daemon_config *config, FILE *stream);
void key_print_allowed(const config_key *key, FILE *stream);

#endif
