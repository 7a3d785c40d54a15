#include "control.h"

#include "log.h"
#include "reload.h"
#include "service.h"
#include "stats_answer.h"

#include <sys/eventfd.h>

/* The log is fetched on a timer, which spares the block thread a system call. */
enum { TICK_MS = 100 };

void control_log_events(daemon_state *state)
{
    report_log_events(&state->block_report, &state->config);
    report_log_events(&state->analog_report, &state->config);
}

static void tend_peers(daemon_state *state)
{
    const bool lost_estimator = peers_update(&state->csi_peers);
    if (peers_update(&state->out_peers) || lost_estimator)
        eventfd_write(state->wake_block, 1);
    if (peers_update(&state->stats_peers))
        peers_redial(&state->stats_peers);
}

bool control_run(daemon_state *state, void *stats_socket, daemon_requests requests)
{
    service unit;
    service_ready(&unit, state);
    for (;;) {
        zmq_pollitem_t items[] = {
            {.fd = requests.stop, .events = ZMQ_POLLIN},
            {.socket = stats_socket, .events = ZMQ_POLLIN},
            {.fd = requests.reload, .events = ZMQ_POLLIN},
            {.socket = access_requests(state->gate), .fd = -1, .events = ZMQ_POLLIN}};
        if (zmq_poll(items, sizeof items / sizeof items[0], TICK_MS) < 0 && zmq_errno() != EINTR) {
            log_line(LEVEL_ERROR, "cannot wait for requests: %s", zmq_strerror(zmq_errno()));
            return false;
        }
        if (items[0].revents)
            return true;
        control_log_events(state);
        tend_peers(state);
        eventfd_t count;
        if (items[2].revents && eventfd_read(requests.reload, &count) == 0) {
            service_begin_reload();
            reload_config(state);
            service_end_reload(&unit);
        }
        service_tend(&unit);
        if (items[3].revents)
            access_admit(state->gate);
        if (items[1].revents)
            stats_answer(state, stats_socket);
    }
}
