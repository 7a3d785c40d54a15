#include "common/stats_request.h"

#include "common/endpoint.h"
#include "common/peer_keys.h"
#include "common/peer_socket.h"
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
        print_error("no answer from %s in %g s; is hbfd running? %s", endpoint, timeout_s,
                    peer_keys_hint());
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
    const int timeout_ms = (int)ceil(timeout_s * 1000);
    peer_socket peer;
    json_t *stats = NULL;
    if (peer_socket_open(&peer, ZMQ_REQ) && peer_socket_set(&peer, ZMQ_SNDTIMEO, timeout_ms) &&
        peer_socket_set(&peer, ZMQ_RCVTIMEO, timeout_ms) &&
        endpoint_attach(peer.socket, endpoint, false))
        stats = ask(peer.socket, endpoint, timeout_s);
    peer_socket_close(&peer);
    return stats;
}
