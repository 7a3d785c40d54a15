#include "common/peer_keys.h"

#include <stdlib.h>
#include <zmq.h>

static bool loaded;
static key_pair own;
static curve_key daemon_key;

bool peer_keys_load_own(const char *path)
{
    key_problem problem;
    loaded = key_file_read_pair(path, &own, &problem) || FAIL("--key %s: %s", path, problem.text);
    if (loaded && own.exposed)
        print_warning("%s: " EXPOSED_KEY_WARNING, path);
    return loaded;
}

bool peer_keys_read_daemon(const char *path, curve_key *key)
{
    key_problem problem;
    return key_file_read_public(path, key, &problem) ||
           FAIL("--daemon-key %s: %s", path, problem.text);
}

int peer_keys_load(const command_line *line, const key_paths *paths)
{
    if (!paths->own != !paths->daemon)
        return usage_error(line, "give both --key and --daemon-key, or neither");
    return !paths->own || (peer_keys_load_own(paths->own) &&
                           peer_keys_read_daemon(paths->daemon, &daemon_key))
               ? EXIT_SUCCESS
               : EXIT_FAILURE;
}

static bool set(void *socket, int name, const void *value, size_t size)
{
    return zmq_setsockopt(socket, name, value, size) == 0 ||
           FAIL("cannot use the keys: %s", zmq_strerror(zmq_errno()));
}

bool peer_keys_expect(void *socket, const curve_key *daemon)
{
    return set(socket, ZMQ_CURVE_SERVERKEY, daemon, sizeof *daemon);
}

bool peer_keys_apply(void *socket)
{
    return !loaded || ((!*daemon_key.text || peer_keys_expect(socket, &daemon_key)) &&
                       set(socket, ZMQ_CURVE_PUBLICKEY, &own.public_key, sizeof(curve_key)) &&
                       set(socket, ZMQ_CURVE_SECRETKEY, &own.secret_key, sizeof(curve_key)));
}

bool peer_keys_stand_in_for_daemon(void *socket)
{
    if (loaded && !key_equals(&own.public_key, &daemon_key))
        return FAIL("estimators encrypt for the daemon alone, so --key must be the daemon's own "
                    "secret key; any allowed key can record --side out");
    return !loaded || set(socket, ZMQ_CURVE_SERVER, &(int){1}, sizeof(int));
}

const char *peer_keys_hint(void)
{
    return loaded ? "Does the daemon allow --key, and is --daemon-key its key?"
                  : "A daemon with keys needs --key and --daemon-key.";
}
