#include "rig.h"

#include <fcntl.h>
#include <ftw.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum { MAX_ARGUMENTS = 8 };

int rig_setup(void **state)
{
    rig *self = *state = calloc(1, sizeof *self);
    if (!self)
        return -1;
    snprintf(self->folder, sizeof self->folder, "/tmp/hbfd-test-XXXXXX");
    if (!mkdtemp(self->folder))
        return -1;
    snprintf(self->config_path, sizeof self->config_path, "%s/hbfd.conf", self->folder);
    snprintf(self->log_path, sizeof self->log_path, "%s/log", self->folder);
    return 0;
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *walk)
{
    (void)status, (void)type, (void)walk;
    return remove(path);
}

static int wait_for_exit(rig *self)
{
    int status = 0;
    assert_int_equal(waitpid(self->pid, &status, 0), self->pid);
    self->pid = 0;
    return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

void rig_stop(rig *self)
{
    assert_true(self->pid > 0);
    kill(self->pid, SIGTERM);
    const int status = wait_for_exit(self);
    zmq_close(self->estimator);
    zmq_close(self->front_end);
    zmq_close(self->stats_socket);
    if (status != 0)
        fail_msg("hbfd ended with status %d:\n%s", status, rig_output(self));
    zmq_ctx_term(self->context);
}

int rig_teardown(void **state)
{
    rig *self = *state;
    if (self->pid > 0)
        rig_stop(self);
    json_decref(self->stats);
    const int result = nftw(self->folder, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
    free(self);
    return result;
}

void rig_write_config(rig *self, const char *text)
{
    FILE *file = fopen(self->config_path, "w");
    assert_non_null(file);
    fputs(text, file);
    assert_int_equal(fclose(file), 0);
}

static void spawn(rig *self, const char *const *arguments)
{
    const char *command[MAX_ARGUMENTS + 2] = {HBFD_PATH};
    for (size_t index = 0; index < MAX_ARGUMENTS && arguments[index]; index++)
        command[index + 1] = arguments[index];

    self->pid = fork();
    assert_true(self->pid >= 0);
    if (self->pid > 0)
        return;
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    const int log = open(self->log_path, O_WRONLY | O_CREAT | O_TRUNC, 0600);
    dup2(log, STDOUT_FILENO);
    dup2(log, STDERR_FILENO);
    execv(HBFD_PATH, (char *const *)command);
    _exit(127);
}

int rig_run(rig *self, const char *const *arguments)
{
    spawn(self, arguments);
    return wait_for_exit(self);
}

/* No queue on the test's side has a limit, so that every loss is the daemon's. */
static void *open_socket(rig *self, int type, const char *name)
{
    const int options[][2] = {{ZMQ_RCVTIMEO, PATIENCE_MS},
                              {ZMQ_LINGER, 0},
                              {ZMQ_SNDHWM, 0},
                              {ZMQ_RCVHWM, 0},
                              {ZMQ_RECONNECT_IVL, 5}};
    void *socket = zmq_socket(self->context, type);
    for (size_t index = 0; index < COUNT_OF(options); index++)
        assert_int_equal(zmq_setsockopt(socket, options[index][0], &options[index][1], sizeof(int)),
                         0);
    char endpoint[64];
    snprintf(endpoint, sizeof endpoint, "ipc://%s/%s", self->folder, name);
    assert_int_equal((type == ZMQ_XPUB ? zmq_bind : zmq_connect)(socket, endpoint), 0);
    return socket;
}

void *rig_subscribe(rig *self)
{
    void *socket = open_socket(self, ZMQ_SUB, "out");
    assert_int_equal(zmq_setsockopt(socket, ZMQ_SUBSCRIBE, "HBF1", 4), 0);
    return socket;
}

static void await_subscription(rig *self)
{
    char notice;
    if (zmq_recv(self->estimator, &notice, sizeof notice, 0) < 0)
        fail_msg("hbfd did not subscribe:\n%s", rig_output(self));
}

void rig_restart_estimator(rig *self)
{
    zmq_close(self->estimator);
    self->estimator = open_socket(self, ZMQ_XPUB, "csi");
    await_subscription(self);
}

void rig_start(rig *self, const char *precoder, const char *analog)
{
    char text[1024];
    snprintf(text, sizeof text,
             "array = { antennas = %d; chains = %d; phase_states = %d; };\n"
             "precoder = { noise = %g; %s };\nanalog = { %s };\n"
             "sockets = { csi = \"ipc://%s/csi\"; out = \"ipc://%s/out\";\n"
             "    stats = \"ipc://%s/stats\"; csi_queue = 4096; out_queue = 4096; };\n%s",
             ANTENNAS, CHAINS, STATES, NOISE, precoder, analog, self->folder, self->folder,
             self->folder, self->more ? self->more : "");
    rig_write_config(self, text);

    self->context = zmq_ctx_new();
    self->estimator = open_socket(self, ZMQ_XPUB, "csi");
    self->stats_socket = open_socket(self, ZMQ_REQ, "stats");
    self->front_end = rig_subscribe(self);
    spawn(self, (const char *[]){"--config", self->config_path, NULL});
    await_subscription(self);
    rig_await(self, "subscriptions", 1);
}

const char *rig_output(rig *self)
{
    FILE *file = fopen(self->log_path, "r");
    assert_non_null(file);
    self->output[fread(self->output, 1, sizeof self->output - 1, file)] = '\0';
    fclose(file);
    return self->output;
}

json_t *rig_stats(rig *self)
{
    char reply[8192];
    assert_int_equal(zmq_send(self->stats_socket, "stats", 5, 0), 5);
    const int size = zmq_recv(self->stats_socket, reply, sizeof reply, 0);
    assert_in_range(size, 1, sizeof reply);
    json_decref(self->stats);
    self->stats = json_loadb(reply, (size_t)size, 0, NULL);
    assert_non_null(self->stats);
    return self->stats;
}

json_int_t rig_count(rig *self, const char *key)
{
    const json_t *value = json_object_get(rig_stats(self), key);
    assert_true(json_is_integer(value));
    return json_integer_value(value);
}

void rig_await(rig *self, const char *key, json_int_t least)
{
    const time_t deadline = time(NULL) + PATIENCE_MS / 1000;
    while (rig_count(self, key) < least)
        if (time(NULL) > deadline)
            fail_msg("%s stays below %lld:\n%s", key, (long long)least, rig_output(self));
}
