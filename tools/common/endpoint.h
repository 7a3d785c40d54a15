/* ZeroMQ endpoints as users write them: a leading @ binds and a leading > connects. */
#ifndef TOOLS_ENDPOINT_H
#define TOOLS_ENDPOINT_H

#include <stdbool.h>

#define ENDPOINT_FORMS "tcp://HOST:PORT (port 1 to 65535) or ipc://PATH, after an optional @ or >"

#define DEFAULT_CSI_ENDPOINT "tcp://127.0.0.1:5700"
#define DEFAULT_OUT_ENDPOINT "tcp://127.0.0.1:5701"
#define DEFAULT_STATS_ENDPOINT "tcp://127.0.0.1:5702"

/* `binds` holds for an endpoint without a prefix. Prints its own error. */
bool endpoint_attach(void *socket, const char *endpoint, bool binds);

#endif
