#include "endpoint_syntax.h"

#include <ctype.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { SCHEME_LENGTH = sizeof "tcp://" - 1 };

const char *endpoint_address(const char *endpoint)
{
    return endpoint + (*endpoint == '@' || *endpoint == '>');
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
    return strncmp(address, "ipc://", SCHEME_LENGTH) == 0 && address[SCHEME_LENGTH] != '\0';
}
