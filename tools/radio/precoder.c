#include "radio/precoder.h"

#include "common/print.h"

#include <hbf/hbf.h>
#include <stdlib.h>

const char *const PRECODER_NAMES[] = {[METHOD_REFINED] = "refined",
                                      [METHOD_SUBSPACE] = "subspace",
                                      [METHOD_DIGITAL] = "digital",
                                      [METHOD_OMP] = "omp",
                                      [METHOD_OMP_ANGLES] = "omp-angles",
                                      [METHOD_FC] = "fc",
                                      [METHOD_PHASED_ZF] = "phased-zf",
                                      [METHOD_HUI] = "hui",
                                      NULL};

struct precoder {
    precoder_plan plan;
    hbf_array *array;
    hbf_complex *weights;

    /* For a method with stages. */
    hbf_analog *analog;
    hbf_digital *digital;
    hbf_setting *spread, *steered[2];
    const hbf_setting *setting; /* one of those three */
};

const char *precoder_objection(const precoder_plan *plan)
{
    if (!method_has_stages(plan->method))
        return "the baselines are not built yet";
    if (plan->chains > plan->antennas)
        return "there are more chains than antennas";
    return NULL;
}

static bool create_stages(precoder *self)
{
    const precoder_plan *plan = &self->plan;
    if (!succeeded(hbf_analog_create(&self->analog, self->array, plan->method),
                   "create the analog stage") ||
        !succeeded(hbf_digital_create(&self->digital, self->array, plan->method, plan->users),
                   "create the digital stage") ||
        !succeeded(hbf_digital_set_draws(self->digital, plan->draws), "set the draws") ||
        !succeeded(hbf_setting_create(&self->spread, self->array), "create a setting") ||
        !succeeded(hbf_setting_create(&self->steered[0], self->array), "create a setting") ||
        !succeeded(hbf_setting_create(&self->steered[1], self->array), "create a setting"))
        return false;
    hbf_analog_set_rounds(self->analog, plan->rounds);
    self->setting = self->spread;
    return true;
}

precoder *precoder_create(const precoder_plan *plan)
{
    const char *objection = precoder_objection(plan);
    if (objection) {
        print_error("%s", objection);
        return NULL;
    }
    precoder *self = allocate(1, sizeof *self);
    if (!self)
        return NULL;
    self->plan = *plan;
    self->weights =
        allocate((size_t)plan->subbands * plan->users * plan->chains, sizeof *self->weights);
    if (self->weights &&
        succeeded(hbf_array_create(&self->array, plan->antennas, plan->chains, plan->connection,
                                   plan->phase_states),
                  "describe the array") &&
        create_stages(self))
        return self;
    precoder_destroy(self);
    return NULL;
}

void precoder_destroy(precoder *self)
{
    if (!self)
        return;
    hbf_setting_destroy(self->spread);
    hbf_setting_destroy(self->steered[0]);
    hbf_setting_destroy(self->steered[1]);
    hbf_digital_destroy(self->digital);
    hbf_analog_destroy(self->analog);
    hbf_array_destroy(self->array);
    free(self->weights);
    free(self);
}

void precoder_forget(precoder *self)
{
    self->setting = self->spread;
}

hbf_status precoder_set_angles(precoder *self, const double *angles, unsigned count)
{
    (void)self, (void)angles, (void)count;
    return HBF_OK;
}

hbf_status precoder_steer(precoder *self, const hbf_block *block)
{
    hbf_setting *next = self->steered[self->setting == self->steered[0]];
    const hbf_setting *previous = self->setting == self->spread ? NULL : self->setting;
    const hbf_status status = hbf_analog_execute(self->analog, block, previous, next);
    if (status == HBF_OK)
        self->setting = next;
    return status;
}

static bool fits_plan(const precoder *self, const hbf_block *block)
{
    return block->users == self->plan.users && block->subbands == self->plan.subbands;
}

hbf_status precoder_serve(precoder *self, const hbf_block *block)
{
    if (!fits_plan(self, block))
        return HBF_ERROR_ARGUMENT;
    return hbf_digital_execute(self->digital, self->setting, block, self->weights);
}

hbf_status precoder_execute(precoder *self, const hbf_block *block)
{
    const hbf_status status = precoder_steer(self, block);
    return status == HBF_OK ? precoder_serve(self, block) : status;
}

unsigned precoder_chains(const precoder *self)
{
    return self->plan.chains;
}

const hbf_complex *precoder_analog(const precoder *self)
{
    return hbf_setting_matrix(self->setting);
}

const hbf_complex *precoder_weights(const precoder *self)
{
    return self->weights;
}

hbf_status precoder_sum_rate(const precoder *self, const hbf_block *block, double *rate)
{
    *rate = 0;
    for (unsigned user = 0; user < block->users; user++)
        *rate += hbf_digital_rates(self->digital)[user];
    return HBF_OK;
}

const char *precoder_kernel(const precoder *self)
{
    return self->digital ? hbf_digital_kernel(self->digital) : NULL;
}
