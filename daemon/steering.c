#include "steering.h"

#include "clock.h"
#include "state_file.h"

#include <math.h>
#include <stdlib.h>

/* Both rings can hold the whole pool, so neither is ever full. */
static void put(ring *queue, beams *entry)
{
    *(beams **)ring_back(queue) = entry;
    ring_push(queue);
}

static beams *peek(ring *queue)
{
    beams **front = ring_front(queue);
    return front ? *front : NULL;
}

static void make_ready(steering *self, uint64_t last_epoch)
{
    beams *next = peek(&self->unused);
    ring_pop(&self->unused);

    /* Microseconds of the wall clock outlive a restart, and a double holds them exactly. */
    next->epoch = wall_clock_us();
    if (next->epoch <= last_epoch)
        next->epoch = last_epoch + 1;
    next->made_ns = monotonic_ns();
    self->newest = next;
    if (self->steered)
        saver_offer_setting(self->keeper, next->setting, next->epoch);
    beam_snapshot_take(&self->shown, next->setting, next->epoch);
    put(&self->ready, next);
}

/* Returns an epoch that no earlier run can have passed. */
static uint64_t resume(steering *self, const hbf_array *array, const daemon_config *config)
{
    /* If the clock has been set back, the last run may have gone on for a while after its last
     * save. */
    static const uint64_t UNSAVED_US = UINT64_C(1) << 32U;
    saved_state saved;
    self->saved = state_file_read(config, array, peek(&self->unused)->setting, &saved);
    if (!self->saved)
        return 0;
    self->steered = true;
    self->saved_covariance = saved.covariance;
    return saved.epoch < wall_clock_us() ? saved.epoch : saved.epoch + UNSAVED_US;
}

void steering_configure(steering *self, const daemon_config *config)
{
    self->min_gain = config->min_gain;
    hbf_analog_set_rounds(self->analog, config->rounds);
}

hbf_status steering_init(steering *self, const hbf_array *array, const daemon_config *config,
                         unsigned kept)
{
    const unsigned size = kept + 2; /* one is being filled while another waits to be taken */
    self->pool = calloc(size, sizeof *self->pool);
    if (!self->pool || !ring_init(&self->unused, size, sizeof(beams *)) ||
        !ring_init(&self->ready, size, sizeof(beams *)) || !beam_snapshot_init(&self->shown, array))
        return HBF_ERROR_MEMORY;

    for (; self->pool_size < size; self->pool_size++) {
        beams *entry = &self->pool[self->pool_size];
        const hbf_status status = hbf_setting_create(&entry->setting, array);
        if (status != HBF_OK)
            return status;
        entry->captured = NAN;
        put(&self->unused, entry);
    }
    const bool keeps_state = *config->state_directory;
    if (keeps_state && !(self->keeper = saver_start(config)))
        return HBF_ERROR_MEMORY;
    make_ready(self, keeps_state ? resume(self, array, config) : 0);
    self->predicts_gain = config->method == HBF_METHOD_REFINED;
    const hbf_status status = hbf_analog_create(&self->analog, array, config->method);
    if (status == HBF_OK)
        steering_configure(self, config);
    return status;
}

void steering_free(steering *self)
{
    saver_stop(self->keeper);
    free(self->saved);
    for (unsigned index = 0; index < self->pool_size; index++)
        hbf_setting_destroy(self->pool[index].setting);
    free(self->pool);
    ring_free(&self->unused);
    ring_free(&self->ready);
    beam_snapshot_free(&self->shown);
    hbf_analog_destroy(self->analog);
}

bool steering_has_room(steering *self)
{
    return peek(&self->unused) != NULL;
}

static double captured_by(steering *self, const hbf_setting *setting, const hbf_block *block)
{
    double share;
    return hbf_analog_captured(self->analog, block, setting, &share) == HBF_OK ? share : NAN;
}

hbf_status steering_solve(steering *self, const hbf_block *block)
{
    beams *next = peek(&self->unused);
    const hbf_setting *previous = self->steered ? self->newest->setting : NULL;
    const uint64_t start = monotonic_ns();
    const hbf_status status = hbf_analog_execute(self->analog, block, previous, next->setting);
    if (status != HBF_OK)
        return status;
    timings_record(&self->durations, monotonic_ns() - start);
    next->captured = captured_by(self, next->setting, block);
    self->gain = hbf_analog_gain(self->analog);
    if (previous && self->min_gain > 0 && !self->predicts_gain)
        self->gain = next->captured / captured_by(self, previous, block) - 1;
    return HBF_OK;
}

bool steering_hand_over(steering *self)
{
    if (self->min_gain > 0 && self->gain < self->min_gain) {
        atomic_fetch_add(&self->declined, 1);
        return false;
    }
    self->steered = true;
    make_ready(self, self->newest->epoch);
    return true;
}

beams *steering_take(steering *self)
{
    beams *entry = peek(&self->ready);
    if (entry)
        ring_pop(&self->ready);
    return entry;
}

void steering_give_back(steering *self, beams *retired)
{
    put(&self->unused, retired);
}
