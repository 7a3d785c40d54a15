#include "access.h"

#include "ipc_path.h"
#include "log.h"
#include "socket_calls.h"

#include <endpoint_syntax.h>
#include <stdlib.h>
#include <string.h>
#include <zmq.h>

/* A bound on one call's work, so that a storm of connections cannot starve stats and signals. */
enum { MAX_REQUESTS = 64 };

enum { SOCKETS = 3, FRAME_BYTES = 128, KEY_BYTES = 32 };

/* The frames of a request in ZeroMQ's authentication protocol, RFC 27. */
enum { ZAP_VERSION, ZAP_ID, ZAP_DOMAIN, ZAP_ADDRESS, ZAP_ROUTING, ZAP_METHOD, ZAP_KEY, ZAP_FRAMES };

typedef struct frame {
    size_t size;
    char bytes[FRAME_BYTES + 1]; /* cut short if need be, and ending with a zero */
} frame;

struct access_control {
    const daemon_config *config;
    keyring keys;
    void *requests;
    uint64_t next_warning_ns;
    ipc_claim claims[SOCKETS * MAX_ENDPOINTS];
    unsigned claim_count;
};

access_control *access_create(void *context, const daemon_config *config, const keyring *keys)
{
    access_control *self = calloc(1, sizeof *self);
    if (!self) {
        log_line(LEVEL_ERROR, "cannot start: %s", strerror(errno));
        return NULL;
    }
    self->config = config;
    self->keys = *keys;
    if (!keys->in_use)
        return self;
    self->requests = zmq_socket(context, ZMQ_REP);
    if (self->requests && set_option(self->requests, ZMQ_LINGER, 0) &&
        zmq_bind(self->requests, "inproc://zeromq.zap.01") == 0)
        return self;
    log_line(LEVEL_ERROR, "cannot check keys: %s", zmq_strerror(zmq_errno()));
    access_destroy(self);
    return NULL;
}

void access_destroy(access_control *self)
{
    if (!self)
        return;
    for (unsigned index = 0; index < self->claim_count; index++)
        ipc_path_release(&self->claims[index]);
    if (self->requests)
        zmq_close(self->requests);
    free(self);
}

/* The daemon is CURVE's server even where it connects, since only a server has keys checked. */
bool access_secure(const access_control *self, void *socket, const char *name)
{
    const curve_key *secret = &self->keys.own.secret_key;
    return set_option(socket, ZMQ_CURVE_SERVER, 1) &&
           zmq_setsockopt(socket, ZMQ_CURVE_SECRETKEY, secret, sizeof *secret) == 0 &&
           zmq_setsockopt(socket, ZMQ_ZAP_DOMAIN, name, strlen(name)) == 0;
}

const char *access_bind(access_control *self, void *socket, const char *address)
{
    const char *path = endpoint_ipc_path(address), *problem = NULL;
    const int listener =
        path ? ipc_path_listen(&self->claims[self->claim_count++], path, self->config, &problem)
             : -1;
    if (problem)
        return problem;
    if (path && *path == '@' && !self->keys.in_use)
        log_line(LEVEL_WARNING, "%s is abstract and has no mode: any local user can connect",
                 address);
    if (set_option(socket, ZMQ_USE_FD, listener) && zmq_bind(socket, address) == 0)
        return NULL;
    if (zmq_errno() == EADDRINUSE)
        return "the port is in use; is another hbfd running?";
    if (zmq_errno() == ENODEV)
        return "expected an interface, or a numeric address such as 127.0.0.1";
    return zmq_strerror(zmq_errno());
}

void *access_requests(const access_control *self)
{
    return self->requests;
}

/* Takes a whole request, if one waits. Frames that it lacks are empty, and extra ones dropped. */
static bool receive(void *socket, frame request[ZAP_FRAMES])
{
    memset(request, 0, ZAP_FRAMES * sizeof *request);
    frame extra;
    for (unsigned index = 0; index == 0 || has_more_frames(socket);) {
        frame *next = index < ZAP_FRAMES ? &request[index] : &extra;
        const int size = zmq_recv(socket, next->bytes, FRAME_BYTES, ZMQ_DONTWAIT);
        if (size < 0 && zmq_errno() != EINTR)
            return false;
        if (size >= 0) {
            next->size = (size_t)size;
            index++;
        }
    }
    return true;
}

static bool admits(access_control *self, const frame request[ZAP_FRAMES])
{
    if (strcmp(request[ZAP_METHOD].bytes, "CURVE") != 0 || request[ZAP_KEY].size != KEY_BYTES)
        return false;
    const char *name = request[ZAP_DOMAIN].bytes;
    const bool only_reads = strcmp(name, "out") == 0 || strcmp(name, "stats") == 0;
    curve_key key;
    zmq_z85_encode(key.text, (const uint8_t *)request[ZAP_KEY].bytes, KEY_BYTES);
    if (keyring_admits(&self->keys, &key, !only_reads))
        return true;
    if (log_is_due(&self->next_warning_ns))
        log_line(LEVEL_WARNING,
                 "sockets.%s: denied the key %s from %s: expected one in security.allowed_file%s",
                 name, key.text, request[ZAP_ADDRESS].bytes, only_reads ? " or readers_file" : "");
    return false;
}

void access_admit(access_control *self)
{
    frame request[ZAP_FRAMES];
    for (unsigned count = 0; count < MAX_REQUESTS && receive(self->requests, request); count++) {
        const char *status = admits(self, request) ? "200" : "400";
        const char *const reply[] = {"1.0", request[ZAP_ID].bytes, status, "", ""};
        for (size_t index = 0; index < sizeof reply / sizeof *reply; index++)
            send_text(self->requests, reply[index], ZMQ_SNDMORE);
        send_text(self->requests, "", 0);
    }
}

keyring *access_keys(access_control *self)
{
    return &self->keys;
}
