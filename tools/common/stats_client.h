/* Asking a daemon's stats socket, again and again, whether or not the daemon is there. */
#ifndef TOOLS_STATS_CLIENT_H
#define TOOLS_STATS_CLIENT_H

#include "common/peer_socket.h"

#include <jansson.h>
#include <key_file.h>
#include <zmq.h>

typedef enum stats_question { ASK_STATS, ASK_BEAMS } stats_question;

typedef struct stats_client {
    const char *endpoint;
    const curve_key *daemon_key; /* in place of the run's, or NULL */
    double timeout_s;
    char problem[768]; /* why the last question failed */

    peer_socket peer;
    stats_question question;
    uint64_t deadline_ns;
    bool sent, spoiled;
} stats_client;

/* `self` has its first three fields, and is otherwise zero. Prints its own errors. */
bool stats_client_open(stats_client *self);
void stats_client_close(stats_client *self);

/* For an event loop: begin, and then advance whenever the item is ready or the deadline has passed,
 * until that is true. The caller owns the answer, which is NULL if the question failed. */
void stats_client_begin(stats_client *self, stats_question question);
zmq_pollitem_t stats_client_item(const stats_client *self);
bool stats_client_advance(stats_client *self, json_t **answer);

/* The same for the stats, waiting. With `yields`, an interrupt ends the wait. */
json_t *stats_client_ask(stats_client *self, bool yields);

/* One question on a socket of its own. NULL after an error has been printed. */
json_t *stats_request(const char *endpoint, double timeout_s);

#endif
