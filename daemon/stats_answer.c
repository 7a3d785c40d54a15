#include "stats_answer.h"

#include "socket_calls.h"
#include "stats.h"

#include <stdlib.h>
#include <string.h>

enum { REQUEST_BYTES = 16 };

static char *describe_stats(daemon_state *state)
{
    json_t *stats = stats_collect(state);
    char *text = json_dumps(stats, JSON_COMPACT | JSON_REAL_PRECISION(9));
    json_decref(stats);
    return text;
}

static char *describe_beams(daemon_state *state)
{
    return beam_snapshot_describe(&state->steerer.shown, &state->config);
}

typedef struct known_request {
    const char *text;
    char *(*describe)(daemon_state *state);
} known_request;

static const known_request REQUESTS[] = {{"stats", describe_stats}, {"beams", describe_beams}, {0}};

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
    char *text = known->describe(state);
    send_text(socket, text ? text : "{\"error\": \"out of memory\"}", 0);
    free(text);
}
