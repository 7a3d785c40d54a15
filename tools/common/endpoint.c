#include "common/endpoint.h"

#include "common/print.h"

#include <endpoint_syntax.h>
#include <ipc_probe.h>
#include <zmq.h>

bool endpoint_attach(void *socket, const char *endpoint, bool binds)
{
    const char *address = endpoint_address(endpoint), *path = endpoint_ipc_path(endpoint);
    binds = endpoint_binds(endpoint, binds);
    const char *obstacle = binds && path ? ipc_path_obstacle(path) : NULL;
    return (!obstacle && (binds ? zmq_bind : zmq_connect)(socket, address) == 0) ||
           FAIL("cannot %s %s: %s", binds ? "bind" : "connect to", address,
                obstacle ? obstacle : zmq_strerror(zmq_errno()));
}
