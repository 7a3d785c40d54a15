#include "control.h"

#include "log.h"
#include "reload.h"
#include "stats.h"

#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>

/* The log is fetched on a timer, which spares the block thread a system call. */
enum { TICK_MS = 100 };

enum { SIGNIFICANT_DIGITS = 9 };

static bool has_more_frames(void *socket)
{
    int more = 0;
    size_t size = sizeof more;
    return zmq_getsockopt(socket, ZMQ_RCVMORE, &more, &size) == 0 && more;
}

/* A REP socket takes no further request until it has replied, so every request gets a reply. */
static void answer_request(daemon_state *state, void *socket)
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
    const char *sent = text ? text : "{\"error\": \"out of memory\"}";
    while (zmq_send(socket, sent, strlen(sent), ZMQ_DONTWAIT) < 0 && zmq_errno() == EINTR)
        continue;
    free(text);
    json_decref(reply);
}

void control_log_events(daemon_state *state)
{
    report_log_events(&state->block_report, &state->config);
    report_log_events(&state->analog_report, &state->config);
}

bool control_run(daemon_state *state, void *stats_socket, daemon_requests requests)
{
    for (;;) {
        zmq_pollitem_t items[] = {{.fd = requests.stop, .events = ZMQ_POLLIN},
                                  {.socket = stats_socket, .events = ZMQ_POLLIN},
                                  {.fd = requests.reload, .events = ZMQ_POLLIN}};
        if (zmq_poll(items, sizeof items / sizeof items[0], TICK_MS) < 0 && zmq_errno() != EINTR) {
            log_line(LEVEL_ERROR, "cannot wait for requests: %s", zmq_strerror(zmq_errno()));
            return false;
        }
        if (items[0].revents)
            return true;
        control_log_events(state);
        eventfd_t count;
        if (items[2].revents && eventfd_read(requests.reload, &count) == 0)
            reload_config(state);
        if (items[1].revents)
            answer_request(state, stats_socket);
    }
}
