#include "common/peer_keys.h"

#include <key_file.h>
#include <stdlib.h>
#include <zmq.h>

static bool loaded;
static key_pair own;
static curve_key daemon_key;

int peer_keys_load(const command_line *line, const key_paths *paths)
{
    if (!paths->own != !paths->daemon)
        return usage_error(line, "give both --key and --daemon-key, or neither");
    if (!paths->own)
        return EXIT_SUCCESS;
    key_problem problem;
    loaded = (key_file_read_pair(paths->own, &own, &problem) ||
              FAIL("--key %s: %s", paths->own, problem.text)) &&
             (key_file_read_public(paths->daemon, &daemon_key, &problem) ||
              FAIL("--daemon-key %s: %s", paths->daemon, problem.text));
    if (loaded && own.exposed)
        print_warning("%s: " EXPOSED_KEY_WARNING, paths->own);
    return loaded ? EXIT_SUCCESS : EXIT_FAILURE;
}

static bool set(void *socket, int name, const void *value, size_t size)
{
    return zmq_setsockopt(socket, name, value, size) == 0 ||
           FAIL("cannot use the keys: %s", zmq_strerror(zmq_errno()));
}

bool peer_keys_apply(void *socket)
{
    return !loaded || (set(socket, ZMQ_CURVE_SERVERKEY, &daemon_key, sizeof(curve_key)) &&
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
