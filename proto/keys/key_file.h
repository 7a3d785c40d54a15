/* Files of CURVE keys, as docs/security.md describes them. This is not public API. */
#ifndef PROTO_KEY_FILE_H
#define PROTO_KEY_FILE_H

#include <stdbool.h>
#include <stddef.h>

#define PUBLIC_KEY_TAG "hbf-public-key-1"
#define SECRET_KEY_TAG "hbf-secret-key-1"

#define EXPOSED_KEY_WARNING "other users have access to this secret key; chmod 600 it"

enum { KEY_CHARACTERS = 40, MAX_LISTED_KEYS = 256 };

/* In Z85 with a final zero, as ZeroMQ's options take it. */
typedef struct curve_key {
    char text[KEY_CHARACTERS + 1];
} curve_key;

typedef struct key_pair {
    curve_key public_key, secret_key;
    bool exposed; /* the file's mode lets others at it */
} key_pair;

typedef struct key_list {
    size_t count;
    curve_key keys[MAX_LISTED_KEYS];
} key_list;

/* Why a file was refused, to follow its path and a colon. It never quotes the file. */
typedef struct key_problem {
    char text[160];
} key_problem;

/* A file with one secret key, with one public key, or with any number of public keys. */
bool key_file_read_pair(const char *path, key_pair *pair, key_problem *problem);
bool key_file_read_public(const char *path, curve_key *key, key_problem *problem);
bool key_file_read_list(const char *path, key_list *list, key_problem *problem);

bool key_equals(const curve_key *first, const curve_key *second);
bool key_list_has(const key_list *list, const curve_key *key);

#endif
