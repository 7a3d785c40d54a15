/* Opens the daemon's three sockets, each with a `watch` on its peers that starts zeroed and borrows
 * from `config`. Each function logs why it failed, and then returns NULL. */
#ifndef DAEMON_SOCKETS_H
#define DAEMON_SOCKETS_H

#include "access.h"
#include "peers.h"

void *open_csi_socket(void *context, const daemon_config *config, access_control *gate,
                      peers *watch);
void *open_out_socket(void *context, const daemon_config *config, access_control *gate,
                      peers *watch);
void *open_stats_socket(void *context, const daemon_config *config, access_control *gate,
                        peers *watch);

/* Accepts NULL. */
void close_socket(void *socket, peers *watch);

/* Readable when the socket may have news; only after a receive has found nothing is it safe to
 * sleep on it. */
int socket_descriptor(void *socket);

#endif
