#include "endpoint_syntax.h"

#include <arpa/inet.h>
#include <ctype.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { SCHEME_LENGTH = sizeof "tcp://" - 1 };

const char *endpoint_address(const char *endpoint)
{
    return endpoint + (*endpoint == '@' || *endpoint == '>');
}

bool endpoint_binds(const char *endpoint, bool by_default)
{
    return *endpoint == '@' || (by_default && *endpoint != '>');
}

const char *endpoint_ipc_path(const char *endpoint)
{
    const char *address = endpoint_address(endpoint);
    return strncmp(address, "ipc://", SCHEME_LENGTH) == 0 ? address + SCHEME_LENGTH : NULL;
}

/* No name is looked up, since it could mean another host by the time ZeroMQ connects. */
bool endpoint_is_local(const char *endpoint)
{
    if (endpoint_ipc_path(endpoint))
        return true;
    const char *start = endpoint_address(endpoint) + SCHEME_LENGTH;
    const int length = (int)(strrchr(start, ':') - start);
    char host[INET_ADDRSTRLEN];
    struct in_addr number;
    return snprintf(host, sizeof host, "%.*s", length, start) < (int)sizeof host &&
           (strcmp(host, "localhost") == 0 || (inet_pton(AF_INET, host, &number) == 1 &&
                                               ntohl(number.s_addr) >> 24 == IN_LOOPBACKNET));
}

/* ZeroMQ would cut a larger number to 16 bits without a word. */
static bool has_port(const char *host)
{
    const char *colon = strrchr(host, ':');
    if (!colon || colon == host || !isdigit((unsigned char)colon[1]))
        return false;
    char *end;
    const unsigned long port = strtoul(colon + 1, &end, 10);
    return *end == '\0' && port >= 1 && port <= UINT16_MAX;
}

bool endpoint_is_valid(const char *endpoint)
{
    const char *address = endpoint_address(endpoint);
    if (strncmp(address, "tcp://", SCHEME_LENGTH) == 0)
        return has_port(address + SCHEME_LENGTH);
    const char *path = endpoint_ipc_path(endpoint);
    return path && *path;
}
