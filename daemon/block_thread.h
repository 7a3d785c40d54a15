/* The block thread: receives, solves the digital stage and publishes. Once it runs, its own code
 * does not allocate, lock, log or wait for another thread. */
#ifndef DAEMON_BLOCK_THREAD_H
#define DAEMON_BLOCK_THREAD_H

#include "daemon.h"

typedef struct block_thread block_thread;

/* Borrows the sockets, which no other thread may touch while it runs, and sets state->kernel.
 * Destroy it even after an error. */
hbf_status block_thread_create(block_thread **thread, daemon_state *state, void *csi, void *out);
void block_thread_destroy(block_thread *self);

void *block_thread_run(void *thread);

#endif
