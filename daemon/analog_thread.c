#include "analog_thread.h"

#include "conditioning.h"
#include "realtime.h"

#include <hbf/tracker.h>
#include <stdlib.h>
#include <sys/eventfd.h>

struct analog_thread {
    daemon_state *state;

    /* For the source "tracked". */
    hbf_tracker *tracker;
    hbf_complex *covariance; /* [antenna][antenna] */
    unsigned blocks_to_go;   /* until the next re-steering; the first block steers at once */
    unsigned period_blocks;
};

hbf_status analog_thread_create(analog_thread **thread, daemon_state *state)
{
    const daemon_config *config = &state->config;
    analog_thread *self = *thread = calloc(1, sizeof *self);
    if (!self)
        return HBF_ERROR_MEMORY;
    self->state = state;
    if (config->source != SOURCE_TRACKED)
        return HBF_OK;
    self->covariance = calloc((size_t)config->antennas * config->antennas, sizeof(hbf_complex));
    if (!self->covariance)
        return HBF_ERROR_MEMORY;
    const hbf_status status =
        hbf_tracker_create(&self->tracker, config->antennas, config->forgetting);
    if (status != HBF_OK)
        return status;
    hbf_tracker_set_balanced(self->tracker, config->method == HBF_METHOD_REFINED);
    self->period_blocks = config->period_blocks;
    const hbf_complex *saved = state->steerer.saved_covariance;
    if (saved && hbf_tracker_restore(self->tracker, saved) == HBF_OK) {
        saver_offer_covariance(state->steerer.keeper, saved);
        self->blocks_to_go = self->period_blocks;
    }
    return HBF_OK;
}

void analog_thread_destroy(analog_thread *self)
{
    if (!self)
        return;
    hbf_tracker_destroy(self->tracker);
    free(self->covariance);
    free(self);
}

static unsigned take_waiting(daemon_state *state, inbound batch[ANALOG_QUEUE])
{
    unsigned count = 0;
    for (inbound *next; count < ANALOG_QUEUE && (next = ring_front(&state->to_analog)); count++) {
        inbound_move(&batch[count], next);
        ring_pop(&state->to_analog);
    }
    return count;
}

/* The newest covariance that can be solved supersedes those before it. */
static void steer_on_covariances(daemon_state *state)
{
    if (!steering_has_room(&state->steerer))
        return;
    inbound batch[ANALOG_QUEUE];
    unsigned count = take_waiting(state, batch);
    if (count == 0)
        return;

    report *reporter = &state->analog_report;
    bool solved = false;
    while (count-- > 0) {
        if (solved) {
            reporter->own.covariances_superseded++;
        } else {
            const hbf_status status =
                condition_message(&batch[count], &state->config, &state->calibration)
                    ? steering_solve(&state->steerer, &batch[count].block)
                    : HBF_ERROR_MEMORY;
            solved = status == HBF_OK;
            if (!solved)
                report_refusal(reporter, refusal_of_status(status), &batch[count]);
        }
        inbound_release(&batch[count]);
    }
    report_publish(reporter);
    if (solved)
        steering_hand_over(&state->steerer);
    eventfd_write(state->wake_block, 1); /* a covariance may also be waiting for room */
}

/* While there is nothing to steer on, or no room, each further block tries again. */
static void steer_on_tracked(analog_thread *self)
{
    daemon_state *state = self->state;
    inbound batch[ANALOG_QUEUE];
    const unsigned count = take_waiting(state, batch);
    if (count == 0)
        return;

    const hbf_block *newest = &batch[count - 1].block;
    const hbf_block average = HBF_BLOCK(.input = HBF_INPUT_COVARIANCE, .users = newest->users,
                                        .values = self->covariance, .noise = newest->noise);
    for (unsigned index = 0; index < count; index++) {
        if (hbf_tracker_update(self->tracker, &batch[index].block) == HBF_OK &&
            self->blocks_to_go > 0)
            self->blocks_to_go--;
        inbound_release(&batch[index]);
    }
    if (self->blocks_to_go > 0 || !steering_has_room(&state->steerer))
        return;

    hbf_tracker_covariance(self->tracker, self->covariance);
    if (steering_solve(&state->steerer, &average) != HBF_OK)
        return;
    self->blocks_to_go = self->period_blocks;
    saver_offer_covariance(state->steerer.keeper, self->covariance);
    if (steering_hand_over(&state->steerer))
        eventfd_write(state->wake_block, 1);
}

static void reconfigure(analog_thread *self, const daemon_config *config)
{
    if (config->source != SOURCE_INSTANT)
        steering_configure(&self->state->steerer, config);
    if (config->source != SOURCE_TRACKED)
        return;
    hbf_tracker_set_forgetting(self->tracker, config->forgetting);
    self->period_blocks = config->period_blocks;
    self->blocks_to_go =
        self->blocks_to_go < self->period_blocks ? self->blocks_to_go : self->period_blocks;
}

/* Every message queued is followed by a wake-up, and one batch takes all that the queue holds. */
void *analog_thread_run(void *thread)
{
    analog_thread *self = thread;
    daemon_state *state = self->state;
    bool must_give_way = state->config.analog_yields;
    eventfd_t wakes;
    while (eventfd_read(state->wake_analog, &wakes) == 0 && !atomic_load(&state->stopping)) {
        if (mailbox_collect(&state->analog_configs))
            reconfigure(self, mailbox_value(&state->analog_configs));
        if (state->config.source == SOURCE_TRACKED)
            steer_on_tracked(self);
        else if (state->config.source == SOURCE_COVARIANCE)
            steer_on_covariances(state);
        /* Not before the first steering, which is the slowest and the most needed. */
        if (must_give_way && state->config.source != SOURCE_INSTANT && state->steerer.steered) {
            realtime_give_way();
            must_give_way = false;
        }
    }
    return NULL;
}
