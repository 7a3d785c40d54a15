#include "common/endpoint.h"

#include "common/print.h"

#include <endpoint_syntax.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>
#include <zmq.h>

static const char IPC_SCHEME[] = "ipc://";
enum { SCHEME_LENGTH = sizeof IPC_SCHEME - 1 };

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
    const char *address = endpoint_address(endpoint);
    if (address != endpoint)
        binds = *endpoint == '@';
    if (binds && strncmp(address, IPC_SCHEME, SCHEME_LENGTH) == 0 &&
        !ipc_path_is_free(address + SCHEME_LENGTH))
        return false;
    return (binds ? zmq_bind : zmq_connect)(socket, address) == 0 ||
           FAIL("cannot %s %s: %s", binds ? "bind" : "connect to", address,
                zmq_strerror(zmq_errno()));
}
