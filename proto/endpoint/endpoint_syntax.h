/* Endpoints as users write them, for hbfd and hbf alike. This is not public API. */
#ifndef PROTO_ENDPOINT_SYNTAX_H
#define PROTO_ENDPOINT_SYNTAX_H

#include <stdbool.h>

/* What follows a leading @ (bind) or > (connect), or all of it. */
const char *endpoint_address(const char *endpoint);

/* `by_default` holds for an endpoint without a prefix. */
bool endpoint_binds(const char *endpoint, bool by_default);

/* The PATH of ipc://PATH, or NULL. */
const char *endpoint_ipc_path(const char *endpoint);

/* Whether a valid endpoint is certain to stay on this host: ipc, localhost or 127.x.x.x. */
bool endpoint_is_local(const char *endpoint);

/* Whether the address is tcp://HOST:PORT or ipc://PATH. */
bool endpoint_is_valid(const char *endpoint);

#endif
