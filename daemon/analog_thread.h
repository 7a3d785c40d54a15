/* The analog thread: turns covariances, received or tracked, into settings. */
#ifndef DAEMON_ANALOG_THREAD_H
#define DAEMON_ANALOG_THREAD_H

#include "daemon.h"

typedef struct analog_thread analog_thread;

/* Destroy it even after an error. */
hbf_status analog_thread_create(analog_thread **thread, daemon_state *state);
void analog_thread_destroy(analog_thread *self);

void *analog_thread_run(void *thread);

#endif
