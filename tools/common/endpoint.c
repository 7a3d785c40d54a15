#include "common/endpoint.h"

#include "common/print.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>
#include <zmq.h>

enum { SCHEME_LENGTH = sizeof "tcp://" - 1 };

static const char *without_prefix(const char *endpoint)
{
    return endpoint + (*endpoint == '@' || *endpoint == '>');
}

bool endpoint_is_valid(const char *endpoint)
{
    endpoint = without_prefix(endpoint);
    if (strncmp(endpoint, "ipc://", SCHEME_LENGTH) == 0)
        return endpoint[SCHEME_LENGTH] != '\0';
    if (strncmp(endpoint, "tcp://", SCHEME_LENGTH) != 0)
        return false;

    /* ZeroMQ would cut a larger port to 16 bits without a word. */
    const char *host = endpoint + SCHEME_LENGTH, *colon = strrchr(host, ':');
    if (!colon || colon == host || !isdigit((unsigned char)colon[1]))
        return false;
    char *end;
    const unsigned long port = strtoul(colon + 1, &end, 10);
    return *end == '\0' && port >= 1 && port <= UINT16_MAX;
}

/* ZeroMQ deletes whatever is at an ipc path to bind it, so only a dead socket may be there. */
static bool ipc_path_is_free(const char *path)
{
    struct stat existing;
    if (stat(path, &existing) != 0)
        return true;
    if (!S_ISSOCK(existing.st_mode))
        return FAIL("cannot bind ipc://%s: a file that is no socket is there", path);

    struct sockaddr_un address = {.sun_family = AF_UNIX};
    snprintf(address.sun_path, sizeof address.sun_path, "%s", path);
    const int probe = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (probe < 0)
        return true;
    const bool taken = connect(probe, (const struct sockaddr *)&address, sizeof address) == 0;
    close(probe);
    return !taken || FAIL("cannot bind ipc://%s: another process is using it", path);
}

bool endpoint_attach(void *socket, const char *endpoint, bool binds)
{
    const char *address = without_prefix(endpoint);
    if (address != endpoint)
        binds = *endpoint == '@';
    if (binds && strncmp(address, "ipc://", SCHEME_LENGTH) == 0 &&
        !ipc_path_is_free(address + SCHEME_LENGTH))
        return false;
    return (binds ? zmq_bind : zmq_connect)(socket, address) == 0 ||
           FAIL("cannot %s %s: %s", binds ? "bind" : "connect to", address,
                zmq_strerror(zmq_errno()));
}
