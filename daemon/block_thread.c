#include "block_thread.h"

#include "clock.h"
#include "conditioning.h"
#include "crew.h"
#include "guard.h"
#include "intake.h"
#include "publisher.h"
#include "queues.h"
#include "sockets.h"

#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/param.h>

/* The most messages read in search of a newer block, so that a flood cannot starve serving. */
enum { MAX_DRAIN = 256 };

/* The silence that shows a backlog to be gone: time for ZeroMQ's I/O thread to wake and read one
 * more frame, or a small share of a slow block's time. */
enum { WAKING_NS = 100000, NS_PER_BYTE = 1, SILENCES_IN_BLOCK = 64 };

struct block_thread {
    daemon_state *state;
    daemon_config own_config; /* a reload changes it between blocks */
    const daemon_config *config;
    report *reporter;
    intake in;
    crew *solvers;
    history settings;
    outbound frames;
    publisher out;
    unsigned full_queue; /* an estimator's queue may be full with this many messages */
    hbf_kind last_kind;
    inbound newest;     /* the block to serve next */
    inbound covariance; /* one for which the analog thread's queue has no room yet */
};

/* The stats are published before the message that they count, so that whoever has seen a message
 * finds it counted. */
static void publish_stats(block_thread *self)
{
    self->reporter->own.subscriptions = self->out.subscriptions;
    self->reporter->own.streams = self->in.streams.begun;
    self->reporter->own.streams_unverified = self->in.streams.unverified;
    report_publish(self->reporter);
}

/* `first_block` is NULL for settings that follow the configured lead. */
static void adopt_settings(block_thread *self, const uint64_t *first_block)
{
    steering *steerer = &self->state->steerer;
    tally *own = &self->reporter->own;
    for (beams *entry; history_has_room(&self->settings) && (entry = steering_take(steerer));) {
        own->settings += self->settings.live_count > 0; /* the default spread was not steered */
        own->epoch = entry->epoch;
        own->setting_made_ns = entry->made_ns;
        own->captured = entry->captured;
        history_add(&self->settings, entry, steerer);
        if (first_block)
            entry->first_block = *first_block;
        publish_stats(self);
        publisher_announce(&self->out, entry);
        if (self->config->source == SOURCE_COVARIANCE)
            eventfd_write(self->state->wake_analog, 1); /* it may be waiting for room in the pool */
    }
}

hbf_status block_thread_create(block_thread **thread, daemon_state *state, void *csi, void *out)
{
    block_thread *self = *thread = calloc(1, sizeof *self);
    if (!self)
        return HBF_ERROR_MEMORY;
    self->state = state;
    self->own_config = state->config;
    self->config = &self->own_config;
    if (!history_init(&self->settings, self->config) ||
        !intake_init(&self->in, csi, self->config, &state->calibration))
        return HBF_ERROR_MEMORY;
    /* ZeroMQ frees room in halves of a queue. */
    self->full_queue = MIN(queue_from_estimator(self->config).messages / 2 + 1, MAX_DRAIN);
    self->reporter = &state->block_report;
    if (!outbound_init(&self->frames, self->config, state->array))
        return HBF_ERROR_MEMORY;
    publisher_init(&self->out, out, &self->frames, &self->settings);

    const hbf_status status = crew_create(&self->solvers, state->array, self->config);
    if (status != HBF_OK)
        return status;
    state->kernel = crew_kernel(self->solvers);
    adopt_settings(self, NULL);
    return HBF_OK;
}

void block_thread_destroy(block_thread *self)
{
    if (!self)
        return;
    inbound_release(&self->covariance);
    intake_free(&self->in);
    crew_destroy(self->solvers);
    outbound_free(&self->frames);
    history_free(&self->settings);
    free(self);
}

static bool send_to_analog(block_thread *self, inbound *message)
{
    inbound *place = ring_back(&self->state->to_analog);
    if (!place)
        return false;
    inbound_move(place, message);
    ring_push(&self->state->to_analog);
    eventfd_write(self->state->wake_analog, 1);
    return true;
}

static void offer_covariance(block_thread *self)
{
    if (inbound_is_accepted(&self->covariance))
        send_to_analog(self, &self->covariance);
}

static void take_covariance(block_thread *self, inbound *message)
{
    self->reporter->own.covariances_in++;
    offer_covariance(self);
    self->reporter->own.covariances_superseded += inbound_is_accepted(&self->covariance);
    inbound_release(&self->covariance);
    inbound_move(&self->covariance, message);
    publish_stats(self);
    offer_covariance(self);
}

static void refuse(block_thread *self, refusal reason, inbound *message)
{
    self->reporter->own.blocks_refused += inbound_is_block(message, self->config);
    report_refusal(self->reporter, reason, message);
    inbound_release(message);
}

static void note_block_number(block_thread *self, const hbf_header *header)
{
    history *settings = &self->settings;
    tally *own = &self->reporter->own;
    bool restarted = false;
    if (settings->has_block && header->block > settings->last_block)
        own->blocks_missing += header->block - settings->last_block - 1;
    else if (settings->has_block) /* one block may come as both CSI and ECSI */
        restarted = header->block < settings->last_block || header->kind == self->last_kind;
    own->restarts += restarted;
    self->last_kind = header->kind;
    if (history_advance(settings, header->block, restarted, &self->state->steerer))
        publisher_announce(&self->out, settings->live[0]);
}

static void take_block(block_thread *self, inbound *message)
{
    hbf_header *header = &message->header;
    if (header->kind == HBF_KIND_ECSI && !message->names_no_epoch &&
        !history_find(&self->settings, header->epoch)) {
        refuse(self, REFUSAL_EPOCH, message);
        return;
    }
    note_block_number(self, header);
    if (message->names_no_epoch)
        header->epoch = self->settings.live[0]->epoch;
    self->reporter->own.blocks_skipped += inbound_is_accepted(&self->newest);
    inbound_release(&self->newest);
    inbound_move(&self->newest, message);
}

/* Returns how many messages it read. Fewer than MAX_DRAIN have emptied the socket. */
static unsigned drain(block_thread *self)
{
    for (unsigned count = 0; count < MAX_DRAIN; count++) {
        inbound message = {0};
        refusal reason;
        pulse_beat(&self->state->block_pulse);
        if (!intake_receive(&self->in, &message, &reason))
            return count;
        if (reason != REFUSAL_NONE)
            refuse(self, reason, &message);
        else if (!inbound_is_accepted(&message))
            inbound_release(&message);
        else if (message.header.kind == HBF_KIND_COV)
            take_covariance(self, &message);
        else
            take_block(self, &message);
    }
    return MAX_DRAIN;
}

static bool await_input(const block_thread *self, uint64_t patience_ns)
{
    struct pollfd source = {.fd = socket_descriptor(self->in.socket), .events = POLLIN};
    const struct timespec patience = {.tv_sec = (time_t)(patience_ns / NS_PER_S),
                                      .tv_nsec = (long)(patience_ns % NS_PER_S)};
    return ppoll(&source, 1, &patience, NULL) > 0;
}

/* A queue that filled up while a block was served hides newer blocks, in the kernel and on the
 * estimator's side, and they take a moment to follow. Serving the newest at hand instead would let
 * that backlog grow until the estimator dropped its newest. `busy_ns` is how long the block took,
 * or 0 if there was none, and also bounds the wait. Returns whether the socket was emptied. */
static bool find_newest(block_thread *self, uint64_t busy_ns)
{
    unsigned count = drain(self);
    if (busy_ns > 0 && count >= self->full_queue) {
        const uint64_t silence_ns = MAX(WAKING_NS + NS_PER_BYTE * self->newest.frame_size,
                                        MIN(busy_ns / SILENCES_IN_BLOCK, NS_PER_S));
        const uint64_t end_ns = monotonic_ns() + MAX(busy_ns, 2 * silence_ns);
        while (monotonic_ns() < end_ns && (count == MAX_DRAIN || await_input(self, silence_ns)))
            count = drain(self);
    }
    return count < MAX_DRAIN;
}

/* A block with nothing to steer on is served through the beams that are there. */
static void steer_on_block(block_thread *self, const inbound *message)
{
    steering *steerer = &self->state->steerer;
    if (steering_solve(steerer, &message->block) == HBF_OK && steering_hand_over(steerer))
        adopt_settings(self, &message->header.block);
}

static void count_served(block_thread *self, const inbound *message, const outcome *result,
                         uint64_t start_ns)
{
    const hbf_header *header = &message->header;
    tally *own = &self->reporter->own;
    own->served_ns = monotonic_ns();
    timings_record(&self->state->digital_durations, own->served_ns - start_ns);
    own->blocks_out++;
    own->blocks_over_budget +=
        self->config->budget_us > 0 &&
        own->served_ns - start_ns > (uint64_t)self->config->budget_us * NS_PER_US;
    own->blocks_with_dropouts += result->dropouts > 0;
    own->subbands_fallback += result->fallbacks;
    own->block = header->block;
    own->users = header->users;
    own->subbands = header->subbands;
    memcpy(own->ids, message->terms.ids, header->users * sizeof own->ids[0]);
    memcpy(own->rates, result->rates, header->users * sizeof own->rates[0]);
    publish_stats(self);
}

static refusal answer(block_thread *self, const inbound *message)
{
    const hbf_header *header = &message->header;
    beams *used = header->kind == HBF_KIND_ECSI ? history_find(&self->settings, header->epoch)
                                                : self->settings.live[0];
    if (!used)
        return REFUSAL_EPOCH;

    zmq_msg_t frame;
    hbf_complex *weights = outbound_open_weights(&self->frames, message, &frame);
    if (!weights)
        return REFUSAL_SOLVER;
    const uint64_t start_ns = monotonic_ns();
    outcome result;
    crew_solve(self->solvers, used->setting, &message->block, weights, &result);
    if (result.status != HBF_OK) {
        zmq_msg_close(&frame);
        return refusal_of_status(result.status);
    }
    self->reporter->own.subbands_silenced += guard_weights(
        used->setting, header->subbands, header->users, self->config->chains, weights);
    if (!outbound_finish_weights(&self->frames, message, used, &result, &frame))
        return REFUSAL_SOLVER;
    count_served(self, message, &result, start_ns);
    publisher_send_weights(&self->out, used, &frame);
    return REFUSAL_NONE;
}

static void serve(block_thread *self, inbound *message)
{
    if (!condition_message(message, self->config, &self->state->calibration)) {
        refuse(self, REFUSAL_SOLVER, message);
        return;
    }
    const bool is_csi = message->header.kind == HBF_KIND_CSI;
    if (is_csi && self->config->source == SOURCE_INSTANT)
        steer_on_block(self, message);

    const refusal reason = answer(self, message);
    if (reason != REFUSAL_NONE)
        refuse(self, reason, message);
    else if (is_csi && self->config->source == SOURCE_TRACKED)
        self->reporter->own.blocks_untracked += !send_to_analog(self, message);
    inbound_release(message);
}

/* Returns the time that it took, or 0 if there is no block. */
static uint64_t serve_newest(block_thread *self)
{
    if (!inbound_is_accepted(&self->newest))
        return 0;
    const uint64_t start_ns = monotonic_ns();
    pulse_begin_block(&self->state->block_pulse, &self->newest.block, self->config);
    serve(self, &self->newest);
    return monotonic_ns() - start_ns;
}

static void take_up_reload(block_thread *self)
{
    if (!mailbox_collect(&self->state->block_configs))
        return;
    self->own_config = *(const daemon_config *)mailbox_value(&self->state->block_configs);
    if (self->config->source == SOURCE_INSTANT)
        steering_configure(&self->state->steerer, self->config);
    self->reporter->own.reloads++;
}

/* poll on the sockets' own descriptors saves the system calls that zmq_poll makes for each. */
void *block_thread_run(void *thread)
{
    block_thread *self = thread;
    struct pollfd sources[] = {{.fd = self->state->wake_block, .events = POLLIN},
                               {.fd = socket_descriptor(self->in.socket), .events = POLLIN},
                               {.fd = socket_descriptor(self->out.socket), .events = POLLIN}};
    uint64_t busy_ns = 0;
    while (!atomic_load(&self->state->stopping)) {
        take_up_reload(self);
        peers_redial(&self->state->csi_peers);
        peers_redial(&self->state->out_peers);
        const bool emptied = find_newest(self, busy_ns);
        busy_ns = serve_newest(self);
        adopt_settings(self, NULL);
        offer_covariance(self);
        const int sleep_ms = publisher_tend(&self->out);
        publish_stats(self);

        const uint64_t spin_until_ns =
            self->reporter->own.served_ns + (uint64_t)self->config->busy_poll_us * NS_PER_US;
        const bool sleeps =
            emptied && (self->config->busy_poll_us == 0 || monotonic_ns() >= spin_until_ns);
        eventfd_t wakes;
        if (poll(sources, sizeof sources / sizeof sources[0], sleeps ? sleep_ms : 0) > 0 &&
            sources[0].revents)
            eventfd_read(self->state->wake_block, &wakes);
    }
    return NULL;
}
