#include "stats_answer.h"

#include "socket_calls.h"
#include "stats.h"

#include <stdlib.h>
#include <string.h>

enum { REQUEST_BYTES = 16 };

typedef struct known_request {
    const char *text;
    json_t *(*collect)(daemon_state *state);
    size_t digits; /* a large array's matrix is long, and only for looking at */
} known_request;

static const known_request REQUESTS[] = {
    {"stats", stats_collect, 9}, {"beams", stats_collect_beams, 5}, {0}};

static const known_request *find_request(const char *text, size_t size)
{
    for (const known_request *known = REQUESTS; known->text; known++)
        if (size == strlen(known->text) && memcmp(text, known->text, size) == 0)
            return known;
    return NULL;
}

/* A REP socket takes no further request until it has replied, so every request gets a reply. */
void stats_answer(daemon_state *state, void *socket)
{
    char request[REQUEST_BYTES];
    const int size = zmq_recv(socket, request, sizeof request, ZMQ_DONTWAIT);
    if (size < 0)
        return;
    const known_request *known = find_request(request, (size_t)size);
    while (has_more_frames(socket) && zmq_recv(socket, request, sizeof request, ZMQ_DONTWAIT) >= 0)
        known = NULL;
    if (!known) {
        send_text(socket, "{\"error\": \"unknown request; expected 'stats' or 'beams'\"}", 0);
        return;
    }
    json_t *reply = known->collect(state);
    char *text = json_dumps(reply, JSON_COMPACT | JSON_REAL_PRECISION(known->digits));
    send_text(socket, text ? text : "{\"error\": \"out of memory\"}", 0);
    free(text);
    json_decref(reply);
}
