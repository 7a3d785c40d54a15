#include "monitor/listener.h"

#include "common/print.h"

#include <errno.h>
#include <netinet/in.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

bool listen_address_read(const char *text, listen_address *address)
{
    const char *colon = strrchr(text, ':');
    if (!colon)
        return false;
    const char *port = colon + 1;
    size_t length = (size_t)(colon - text);
    if (length >= 2 && text[0] == '[' && colon[-1] == ']') {
        text++;
        length -= 2;
    } else if (memchr(text, ':', length)) {
        return false;
    }
    const size_t digits = strlen(port);
    if (length == 0 || length >= sizeof address->host || digits == 0 ||
        digits >= sizeof address->port || strspn(port, "0123456789") != digits ||
        strtoul(port, NULL, 10) > UINT16_MAX)
        return false;
    snprintf(address->host, sizeof address->host, "%.*s", (int)length, text);
    memcpy(address->port, port, digits + 1);
    return true;
}

typedef union socket_address {
    struct sockaddr_in6 ipv6;
    struct sockaddr_in ipv4;
    struct sockaddr any;
} socket_address;

static bool is_loopback(const socket_address *bound)
{
    if (bound->any.sa_family == AF_INET6)
        return IN6_IS_ADDR_LOOPBACK(&bound->ipv6.sin6_addr);
    return ntohl(bound->ipv4.sin_addr.s_addr) >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET;
}

static bool listen_at(listener *self, const struct addrinfo *place)
{
    socket_address bound;
    memset(&bound, 0, sizeof bound);
    socklen_t size = sizeof bound;
    char host[NI_MAXHOST], port[sizeof "65535"];
    self->descriptor = socket(place->ai_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (self->descriptor < 0)
        return false;
    if (setsockopt(self->descriptor, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) != 0 ||
        bind(self->descriptor, place->ai_addr, place->ai_addrlen) != 0 ||
        listen(self->descriptor, SOMAXCONN) != 0 ||
        getsockname(self->descriptor, &bound.any, &size) != 0 ||
        getnameinfo(&bound.any, size, host, sizeof host, port, sizeof port,
                    NI_NUMERICHOST | NI_NUMERICSERV) != 0) {
        const int error = errno;
        close(self->descriptor);
        errno = error;
        return false;
    }
    self->is_loopback = is_loopback(&bound);
    snprintf(self->url, sizeof self->url,
             bound.any.sa_family == AF_INET6 ? "http://[%s]:%s/" : "http://%s:%s/", host, port);
    return true;
}

bool listener_open(listener *self, const listen_address *address)
{
    const struct addrinfo hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV};
    struct addrinfo *places;
    const int fault = getaddrinfo(address->host, address->port, &hints, &places);
    if (fault != 0)
        return FAIL("cannot listen on %s: %s", address->host, gai_strerror(fault));

    /* A name may stand for a family that this host lacks. A port in use is not passed over. */
    bool listening = false;
    int error = 0;
    for (const struct addrinfo *place = places; place && !listening && error != EADDRINUSE;
         place = place->ai_next) {
        listening = listen_at(self, place);
        error = errno;
    }
    freeaddrinfo(places);
    return listening ||
           FAIL("cannot listen on %s port %s: %s", address->host, address->port, strerror(error));
}
