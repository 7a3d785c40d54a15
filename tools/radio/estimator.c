#include "radio/estimator.h"

#include "common/entries.h"
#include "common/peer_keys.h"
#include "common/print.h"
#include "common/waiting.h"
#include "radio/front_end.h"
#include "radio/product.h"
#include "radio/sender.h"

#include <stdlib.h>

struct estimator {
    estimator_plan plan;
    channel_source *source;
    channel_shape shape;
    sender *out;
    front_end *shifters; /* follows the settings, for ECSI */
    hbf_complex *csi, *effective, *covariance;
    estimator_counts sent;
    uint64_t first_ns;
    uint64_t origin_ns, origin_block; /* deadlines count from here */
};

/* On a bus a daemon subscribes to COV first, so its subscription to the blocks speaks for both. */
static void expect_blocks(estimator *self)
{
    unsigned char start[HBF_HEADER_SIZE];
    hbf_header_encode(&(hbf_header){.kind = self->plan.effective ? HBF_KIND_ECSI : HBF_KIND_CSI,
                                    .cell = (uint16_t)self->plan.cell},
                      start);
    sender_expect(self->out, start, HBF_PREFIX_CELL_SIZE);
}

static bool set_up(estimator *self)
{
    const estimator_plan *plan = &self->plan;
    const channel_shape *shape = &self->shape;
    self->csi = allocate(block_entries(shape), sizeof *self->csi);
    self->covariance = allocate((size_t)shape->antennas * shape->antennas, sizeof *self->csi);
    if (!self->csi || !self->covariance)
        return false;
    self->out = sender_open(plan->csi_endpoint, plan->timeout_s);
    if (!self->out)
        return false;
    expect_blocks(self);
    if (!plan->effective)
        return true;

    self->effective = allocate(block_entries(shape), sizeof *self->csi); /* chains <= antennas */
    self->shifters = front_end_open(
        plan->out_endpoint, &(hbf_header){.kind = HBF_KIND_RF, .cell = (uint16_t)plan->cell});
    return self->effective && self->shifters;
}

estimator *estimator_open(const estimator_plan *plan, channel_source *source)
{
    estimator *self = allocate(1, sizeof *self);
    if (!self)
        return NULL;
    *self = (estimator){.plan = *plan, .source = source, .shape = channel_source_shape(source)};
    if (set_up(self))
        return self;
    estimator_close(self);
    return NULL;
}

void estimator_close(estimator *self)
{
    if (!self)
        return;
    sender_close(self->out);
    front_end_close(self->shifters);
    free(self->csi);
    free(self->effective);
    free(self->covariance);
    free(self);
}

/* Deadlines are absolute, so that lateness does not add up. */
static bool await_turn(estimator *self)
{
    if (self->plan.rate > 0 && self->sent.blocks > 0) {
        const double offset_s = (double)(self->sent.blocks - self->origin_block) / self->plan.rate;
        const uint64_t due_ns =
            self->origin_ns + (uint64_t)(fmin(offset_s, MAX_SECONDS) * (double)NS_PER_S);
        sleep_until(due_ns);
        if (now_ns() > due_ns + MAX_LAG_NS) {
            self->origin_ns = now_ns();
            self->origin_block = self->sent.blocks;
        }
    }
    return !interrupted();
}

/* The setting that serves the next block, or NULL. */
static const analog_setting *await_setting(estimator *self)
{
    const estimator_plan *plan = &self->plan;
    const uint64_t deadline_ns = deadline_after(plan->timeout_s);
    arrival message;
    const analog_setting *setting;
    do {
        while (front_end_receive(self->shifters, 0, &message))
            continue;
        setting = front_end_setting_for(self->shifters, self->sent.blocks);
    } while (!setting && front_end_receive(self->shifters, deadline_ns, &message));

    if (setting && setting->antennas == self->shape.antennas &&
        setting->chains <= setting->antennas)
        return setting;
    if (setting)
        print_error("the channel has %u antennas, but the daemon's array has %u, on %u chains",
                    self->shape.antennas, setting->antennas, setting->chains);
    else if (!interrupted())
        print_error("no setting for cell %u came from %s in %g s; is that the daemon's cell, and "
                    "its sockets.out? %s",
                    plan->cell, plan->out_endpoint, plan->timeout_s, peer_keys_hint());
    return NULL;
}

/* An antenna that dropped out adds nothing to its chains. */
static void measure_through(estimator *self, const analog_setting *setting)
{
    const channel_shape *shape = &self->shape;
    for (size_t index = 0; index < block_entries(shape); index++)
        if (!entry_is_finite(self->csi[index]))
            self->csi[index] = 0;
    matrix_product(shape->subbands * shape->users, shape->antennas, setting->chains, self->csi,
                   CblasNoTrans, setting->matrix, self->effective);
}

static hbf_header next_header(const estimator *self, hbf_kind kind)
{
    return (hbf_header){.kind = kind,
                        .cell = (uint16_t)self->plan.cell,
                        .block = self->sent.blocks,
                        .time_ns = now_ns(),
                        .subbands = (uint16_t)(kind == HBF_KIND_COV ? 0 : self->shape.subbands),
                        .users = (uint16_t)self->shape.users,
                        .antennas = (uint16_t)self->shape.antennas,
                        .noise = (float)self->plan.noise};
}

static bool send_block(estimator *self)
{
    if (!self->plan.effective) {
        const hbf_header header = next_header(self, HBF_KIND_CSI);
        return sender_send(self->out, &header, self->csi);
    }
    const analog_setting *setting = await_setting(self);
    if (!setting)
        return false;
    measure_through(self, setting);
    hbf_header header = next_header(self, HBF_KIND_ECSI);
    header.epoch = setting->epoch;
    header.chains = (uint16_t)setting->chains;
    return sender_send(self->out, &header, self->effective);
}

static bool send_covariance_if_due(estimator *self)
{
    const unsigned period = self->plan.covariance_period;
    if (period == 0 || self->sent.blocks % period != 0 ||
        !channel_source_covariance(self->source, self->covariance))
        return true;
    const hbf_header header = next_header(self, HBF_KIND_COV);
    const bool sent = sender_send(self->out, &header, self->covariance);
    self->sent.covariances += sent;
    return sent;
}

bool estimator_step(estimator *self)
{
    const bool first = self->sent.blocks == 0;
    if (first &&
        (!sender_await_subscriber(self->out) || (self->plan.effective && !await_setting(self))))
        return false;
    if (!channel_source_next(self->source, self->csi) || !await_turn(self) ||
        !send_covariance_if_due(self) || !send_block(self))
        return false;
    if (first)
        self->first_ns = self->origin_ns = now_ns();
    self->sent.blocks++;
    self->sent.seconds = seconds_since(self->first_ns);
    return true;
}

bool estimator_flush(estimator *self)
{
    return sender_flush(self->out);
}

const hbf_complex *estimator_channel(const estimator *self)
{
    return self->csi;
}

estimator_counts estimator_sent(const estimator *self)
{
    return self->sent;
}
