#include "monitor/service.h"

#include "common/print.h"
#include "common/waiting.h"
#include "monitor/routes.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

enum { MAX_CONNECTIONS = 256, IDLE_CONNECTION_S = 30 };

struct monitor {
    listen_address address;
    listener door;
    site served;
    struct MHD_Daemon *http;
    pthread_t thread;
    bool has_thread;
    atomic_bool stopping;
};

static void *serve(void *argument)
{
    monitor *self = argument;
    const unsigned count = self->served.subject_count;
    zmq_pollitem_t items[MAX_SUBJECTS + 1];
    items[count] =
        (zmq_pollitem_t){.fd = MHD_get_daemon_info(self->http, MHD_DAEMON_INFO_EPOLL_FD)->epoll_fd,
                         .events = ZMQ_POLLIN};
    while (!atomic_load(&self->stopping)) {
        uint64_t wake_ns = NEVER;
        for (unsigned index = 0; index < count; index++) {
            const uint64_t due_ns = subject_tend(&self->served.subjects[index], &items[index]);
            wake_ns = MIN(wake_ns, due_ns);
        }
        long wait_ms = wait_slice_ms(wake_ns);
        MHD_UNSIGNED_LONG_LONG http_ms;
        if (MHD_get_timeout(self->http, &http_ms) == MHD_YES)
            wait_ms = (long)MIN(http_ms, (MHD_UNSIGNED_LONG_LONG)wait_ms);
        zmq_poll(items, (int)count + 1, wait_ms);
        MHD_run(self->http);
    }
    return NULL;
}

static bool open_subjects(site *served, const monitor_plan *plan)
{
    served->subjects = allocate(plan->subject_count, sizeof *served->subjects);
    if (!served->subjects)
        return false;
    served->subject_count = plan->subject_count;
    for (unsigned index = 0; index < plan->subject_count; index++) {
        served->subjects[index].announces = plan->announces;
        if (!subject_open(&served->subjects[index], &plan->subjects[index], plan->interval_s,
                          plan->timeout_s))
            return false;
    }
    return true;
}

static bool open_site(monitor *self, const monitor_plan *plan)
{
    self->address = plan->address;
    if (!open_subjects(&self->served, plan) || !listener_open(&self->door, &self->address))
        return false;
    self->served.checks_host = self->door.is_loopback;
    self->served.own_host = self->address.host;
    self->served.allowed_host = plan->allowed_host;
    self->http = MHD_start_daemon(
        MHD_USE_EPOLL, 0, NULL, NULL, routes_answer, &self->served, MHD_OPTION_LISTEN_SOCKET,
        self->door.descriptor, MHD_OPTION_CONNECTION_LIMIT, (unsigned)MAX_CONNECTIONS,
        MHD_OPTION_CONNECTION_TIMEOUT, (unsigned)IDLE_CONNECTION_S, MHD_OPTION_END);
    if (!self->http)
        return FAIL("cannot serve HTTP at %s", self->door.url);
    const int error = pthread_create(&self->thread, NULL, serve, self);
    self->has_thread = error == 0;
    return self->has_thread || FAIL("cannot start a thread: %s", strerror(error));
}

monitor *monitor_start(const monitor_plan *plan)
{
    monitor *self = allocate(1, sizeof *self);
    if (self && open_site(self, plan))
        return self;
    monitor_stop(self);
    return NULL;
}

void monitor_stop(monitor *self)
{
    if (!self)
        return;
    atomic_store(&self->stopping, true);
    if (self->has_thread)
        pthread_join(self->thread, NULL);
    if (self->http)
        MHD_stop_daemon(self->http); /* it closes the listening socket too */
    for (unsigned index = 0; index < self->served.subject_count; index++)
        subject_close(&self->served.subjects[index]);
    free(self->served.subjects);
    free(self);
}

const listener *monitor_listener(const monitor *self)
{
    return &self->door;
}
