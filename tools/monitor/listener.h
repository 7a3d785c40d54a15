/* The monitor's listening socket. */
#ifndef TOOLS_MONITOR_LISTENER_H
#define TOOLS_MONITOR_LISTENER_H

#include <netdb.h>
#include <stdbool.h>

#define LISTEN_FORMS "HOST:PORT, as in 127.0.0.1:5780 or [::1]:5780"

typedef struct listen_address {
    char host[NI_MAXHOST]; /* without brackets */
    char port[sizeof "65535"];
} listen_address;

typedef struct listener {
    int descriptor;
    bool is_loopback;
    char url[NI_MAXHOST + 32]; /* with the port that it got */
} listener;

/* False unless the text is HOST:PORT. Port 0 is any free one. */
bool listen_address_read(const char *text, listen_address *address);

/* The caller closes the descriptor. Prints its own errors. */
bool listener_open(listener *self, const listen_address *address);

#endif
