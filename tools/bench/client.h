/* An estimator and a front end in one, for timing whatever lies between them. */
#ifndef TOOLS_BENCH_CLIENT_H
#define TOOLS_BENCH_CLIENT_H

#include "bench/pool.h"
#include "common/private_daemon.h"

typedef struct client {
    /* The caller sets these. */
    bench_size size;
    pool *blocks, *covariances;
    unsigned subbands;
    unsigned window;    /* the most blocks on their way */
    uint64_t period_ns; /* the least time between two, on average */
    bool steers;        /* a covariance goes too, a hundred times a second */

    void *sender, *receiver;
    char in[PRIVATE_NAME_BYTES], out[PRIVATE_NAME_BYTES]; /* as the peer sees them */
    uint64_t sent, answered, epoch, next_block_ns, next_covariance_ns;
    unsigned covariances_sent, settings;
} client;

/* Each is false after an error has been printed. */

/* It binds, so that the system chooses the ports. `folder` is NULL for tcp. */
bool client_open(client *self, void *context, const char *folder, const char *name);
void client_close(client *self);

/* These wait until the peer answers, and until the daemon has steered on the blocks' covariance. */
bool client_await_answer(client *self, const private_daemon *daemon);
bool client_await_steering(client *self);

/* Sends what is due and waits for one answer; `self` is a client. */
bool client_round_trip(void *self);

/* Waits until no block is on its way. */
bool client_settle(client *self);

#endif
