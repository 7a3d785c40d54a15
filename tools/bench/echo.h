/* The least that a process between two ZeroMQ sockets can do: it sends each block straight back,
 * without a copy, and drops covariances. */
#ifndef TOOLS_BENCH_ECHO_H
#define TOOLS_BENCH_ECHO_H

#include <sys/types.h>

/* It connects to both endpoints. Returns the process, or 0 after an error has been printed. */
pid_t echo_start(const char *in, const char *out);

/* It accepts 0. */
void echo_stop(pid_t echo);

#endif
