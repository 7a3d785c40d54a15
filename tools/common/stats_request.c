#include "common/stats_request.h"

#include "common/endpoint.h"
#include "common/print.h"

#include <math.h>
#include <zmq.h>

static json_t *ask(void *socket, const char *endpoint, double timeout_s)
{
    static const char REQUEST[] = "stats";
    json_t *stats = NULL;
    zmq_msg_t reply;
    zmq_msg_init(&reply);
    if (zmq_send(socket, REQUEST, sizeof REQUEST - 1, 0) < 0 ||
        zmq_msg_recv(&reply, socket, 0) < 0) {
        print_error("no answer from %s in %g s; is hbfd running?", endpoint, timeout_s);
    } else {
        stats = json_loadb(zmq_msg_data(&reply), zmq_msg_size(&reply), 0, NULL);
        if (!json_is_integer(json_object_get(stats, "blocks_in"))) {
            print_error("the answer from %s is not hbfd's stats", endpoint);
            json_decref(stats);
            stats = NULL;
        }
    }
    zmq_msg_close(&reply);
    return stats;
}

json_t *stats_request(const char *endpoint, double timeout_s)
{
    const int timeout_ms = (int)ceil(timeout_s * 1000), linger = 0;
    void *context = zmq_ctx_new();
    void *socket = zmq_socket(context, ZMQ_REQ);
    json_t *stats = NULL;
    if (zmq_setsockopt(socket, ZMQ_LINGER, &linger, sizeof linger) != 0 ||
        zmq_setsockopt(socket, ZMQ_SNDTIMEO, &timeout_ms, sizeof timeout_ms) != 0 ||
        zmq_setsockopt(socket, ZMQ_RCVTIMEO, &timeout_ms, sizeof timeout_ms) != 0)
        print_error("cannot open a socket: %s", zmq_strerror(zmq_errno()));
    else if (endpoint_attach(socket, endpoint, false))
        stats = ask(socket, endpoint, timeout_s);
    zmq_close(socket);
    zmq_ctx_term(context);
    return stats;
}
