/* A real hbfd on private ipc endpoints, with an estimator and a front end attached. Whatever
 * goes wrong fails the running test. */
#ifndef TESTS_DAEMON_RIG_H
#define TESTS_DAEMON_RIG_H

#include "support/unit.h"

#include <jansson.h>
#include <stdbool.h>
#include <sys/types.h>
#include <zmq.h>

enum { ANTENNAS = 16, CHAINS = 2, STATES = 72, PATIENCE_MS = 30000 };
#define NOISE 0.1

typedef struct rig {
    char folder[32], config_path[64], log_path[64];
    pid_t pid;
    void *context, *estimator, *front_end, *stats_socket;
    json_t *stats;
    const char *more; /* further groups for rig_start, or NULL */
    char output[16384];
} rig;

/* A test that finds a fresh rig in *state. */
#define rig_test(test) cmocka_unit_test_setup_teardown(test, rig_setup, rig_teardown)
int rig_setup(void **state);
int rig_teardown(void **state);

void rig_write_config(rig *self, const char *text);

/* Runs hbfd to its end, with arguments that end with NULL, and returns its exit status. */
int rig_run(rig *self, const char *const *arguments);

/* Starts hbfd with further keys for the groups `precoder` and `analog`, and waits until it
 * listens to the estimator. */
void rig_start(rig *self, const char *precoder, const char *analog);

/* Sends SIGTERM and requires status 0. */
void rig_stop(rig *self);

/* Closes the estimator, and waits until hbfd listens to a new one. */
void rig_restart_estimator(rig *self);

/* A further front end, which the caller closes. */
void *rig_subscribe(rig *self);

/* All that hbfd has printed; valid until the next call. */
const char *rig_output(rig *self);

/* Fresh stats, valid until the next call. */
json_t *rig_stats(rig *self);
json_int_t rig_count(rig *self, const char *key);

/* Waits until a counter is at least `least`. */
void rig_await(rig *self, const char *key, json_int_t least);

#endif
