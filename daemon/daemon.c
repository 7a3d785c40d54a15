#include "daemon.h"

#include "analog_thread.h"
#include "block_thread.h"
#include "clock.h"
#include "control.h"
#include "history.h"
#include "log.h"
#include "realtime.h"
#include "service.h"
#include "sockets.h"

#include <errno.h>
#include <names.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <unistd.h>

typedef struct daemon_parts {
    daemon_state state;
    block_thread *block;
    analog_thread *analog;
    void *context, *csi, *out, *stats;
} daemon_parts;

static hbf_status create_shared(daemon_state *state)
{
    const daemon_config *config = &state->config;
    if (!ring_init(&state->to_analog, ANALOG_QUEUE, sizeof(inbound)) ||
        !mailbox_init(&state->block_configs, sizeof *config) ||
        !mailbox_init(&state->analog_configs, sizeof *config) ||
        !report_init(&state->block_report) || !report_init(&state->analog_report))
        return HBF_ERROR_MEMORY;
    return steering_init(&state->steerer, state->array, config, history_capacity(config));
}

static bool read_files(daemon_state *state, keyring *keys)
{
    if (!calibration_create_array(&state->calibration, &state->array, &state->config))
        return false;
    for (unsigned file = 0; file < CALIBRATION_FILES; file++)
        if (*state->calibration.summaries[file])
            log_line(LEVEL_INFO, "%s", state->calibration.summaries[file]);
    return keyring_load(keys, &state->config);
}

static bool create_parts(daemon_parts *parts, const keyring *keys)
{
    daemon_state *state = &parts->state;
    state->wake_block = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    state->wake_analog = eventfd(0, EFD_CLOEXEC);
    parts->context = realtime_open_context(&state->config);
    if (state->wake_block < 0 || state->wake_analog < 0 || !parts->context) {
        log_line(LEVEL_ERROR, "cannot start: %s", strerror(errno));
        return false;
    }

    realtime_keep_freed_memory(); /* only now, so that a large table's text is given back */

    state->gate = access_create(parts->context, &state->config, keys);
    if (state->gate)
        parts->stats =
            open_stats_socket(parts->context, &state->config, state->gate, &state->stats_peers);
    if (parts->stats)
        parts->out =
            open_out_socket(parts->context, &state->config, state->gate, &state->out_peers);
    if (parts->out)
        parts->csi =
            open_csi_socket(parts->context, &state->config, state->gate, &state->csi_peers);
    if (!parts->csi)
        return false;

    hbf_status status = create_shared(state);
    if (status == HBF_OK)
        status = block_thread_create(&parts->block, state, parts->csi, parts->out);
    if (status == HBF_OK)
        status = analog_thread_create(&parts->analog, state);
    if (status != HBF_OK)
        log_line(LEVEL_ERROR, "cannot start: %s", hbf_status_text(status));
    return status == HBF_OK;
}

static void destroy_parts(daemon_parts *parts)
{
    daemon_state *state = &parts->state;
    analog_thread_destroy(parts->analog);
    for (inbound *left; (left = ring_front(&state->to_analog)); ring_pop(&state->to_analog))
        inbound_release(left);
    block_thread_destroy(parts->block); /* it owns the buffers that those were in */

    close_socket(parts->csi, &state->csi_peers);
    close_socket(parts->out, &state->out_peers);
    close_socket(parts->stats, &state->stats_peers);
    access_destroy(state->gate);
    while (parts->context && zmq_ctx_term(parts->context) != 0 && errno == EINTR)
        continue;

    ring_free(&state->to_analog);
    mailbox_free(&state->block_configs);
    mailbox_free(&state->analog_configs);
    report_free(&state->block_report);
    report_free(&state->analog_report);
    steering_free(&state->steerer);
    hbf_array_destroy(state->array);
    calibration_free(&state->calibration);
    close(state->wake_block);
    close(state->wake_analog);
    free(parts);
}

static bool run_threads(daemon_parts *parts, daemon_requests requests)
{
    daemon_state *state = &parts->state;
    pthread_t analog, block;
    if (!realtime_start_thread(&analog, ROLE_ANALOG, &state->config, analog_thread_run,
                               parts->analog))
        return false;
    const bool started =
        realtime_start_thread(&block, ROLE_BLOCK, &state->config, block_thread_run, parts->block);
    if (started)
        pthread_getcpuclockid(block, &state->block_pulse.clock);
    realtime_take_role(ROLE_CONTROL, &state->config);
    realtime_lock_memory(&state->config);
    log_never_wait();
    const bool served = started && control_run(state, parts->stats, requests);

    service_stopping();
    atomic_store(&state->stopping, true);
    eventfd_write(state->wake_block, 1);
    eventfd_write(state->wake_analog, 1);
    if (started)
        pthread_join(block, NULL);
    realtime_hurry(analog);
    pthread_join(analog, NULL);
    control_log_events(state);
    return served;
}

bool daemon_check(const daemon_config *config, FILE *stream)
{
    hbf_array *array = NULL;
    daemon_calibration calibration = {0};
    keyring keys;
    const bool valid =
        calibration_create_array(&calibration, &array, config) && keyring_load(&keys, config);
    if (valid)
        daemon_config_print(config, stream);
    for (unsigned file = 0; valid && file < CALIBRATION_FILES; file++)
        if (*calibration.summaries[file])
            fprintf(stream, "# %s\n", calibration.summaries[file]);
    if (valid)
        keyring_print(&keys, stream);
    calibration_free(&calibration);
    hbf_array_destroy(array);
    return valid;
}

daemon_end daemon_run(const daemon_config *config, const char *config_path,
                      daemon_requests requests)
{
    daemon_parts *parts = calloc(1, sizeof *parts);
    if (!parts) {
        log_line(LEVEL_ERROR, "cannot start: %s", strerror(errno));
        return DAEMON_FAILED;
    }
    parts->state.wake_block = parts->state.wake_analog = -1;
    parts->state.config = parts->state.reloaded = *config;
    parts->state.config_path = config_path;
    parts->state.started_ns = monotonic_ns();
    const char *blas = hbf_blas_use_one_thread();

    keyring keys;
    const bool valid = read_files(&parts->state, &keys);
    bool served = valid && create_parts(parts, &keys);
    if (served) {
        log_line(LEVEL_INFO,
                 "version %s, cell %u: %u antennas, %u chains (%s), %s, source %s; "
                 "kernel %s, OpenBLAS %s",
                 hbf_version(), config->cell, config->antennas, config->chains,
                 CONNECTION_NAMES[config->connection], METHOD_NAMES[config->method],
                 SOURCE_NAMES[config->source], parts->state.kernel, blas);
        served = run_threads(parts, requests);
    }
    destroy_parts(parts);
    return served ? DAEMON_STOPPED : valid ? DAEMON_FAILED : DAEMON_MISCONFIGURED;
}
