#include "stats_answer.h"

#include "socket_calls.h"
#include "stats.h"

#include <stdlib.h>
#include <string.h>

enum { SIGNIFICANT_DIGITS = 9 };

/* A REP socket takes no further request until it has replied, so every request gets a reply. */
void stats_answer(daemon_state *state, void *socket)
{
    static const char REQUEST[] = "stats";
    char request[sizeof REQUEST];
    const int size = zmq_recv(socket, request, sizeof request, ZMQ_DONTWAIT);
    if (size < 0)
        return;
    bool known = (size_t)size == strlen(REQUEST) && memcmp(request, REQUEST, (size_t)size) == 0;
    while (has_more_frames(socket) && zmq_recv(socket, request, sizeof request, ZMQ_DONTWAIT) >= 0)
        known = false;

    json_t *reply = known ? stats_collect(state)
                          : json_pack("{ss}", "error", "unknown request; expected \"stats\"");
    char *text = json_dumps(reply, JSON_REAL_PRECISION(SIGNIFICANT_DIGITS));
    send_text(socket, text ? text : "{\"error\": \"out of memory\"}", 0);
    free(text);
    json_decref(reply);
}
