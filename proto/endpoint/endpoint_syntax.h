/* Endpoints as users write them, for hbfd and hbf alike. This is not public API. */
#ifndef PROTO_ENDPOINT_SYNTAX_H
#define PROTO_ENDPOINT_SYNTAX_H

#include <stdbool.h>

/* What follows a leading @ (bind) or > (connect), or all of it. */
const char *endpoint_address(const char *endpoint);

/* Whether the address is tcp://HOST:PORT or ipc://PATH. */
bool endpoint_is_valid(const char *endpoint);

#endif
