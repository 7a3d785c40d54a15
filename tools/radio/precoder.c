#include "radio/precoder.h"

#include "common/print.h"

#include <hbf/hbf.h>
#include <stdlib.h>
#include <string.h>

const char *const PRECODER_NAMES[] = {[METHOD_REFINED] = "refined",
                                      [METHOD_SUBSPACE] = "subspace",
                                      [METHOD_DIGITAL] = "digital",
                                      [METHOD_OMP] = "omp",
                                      [METHOD_OMP_ANGLES] = "omp-angles",
                                      [METHOD_FC] = "fc",
                                      [METHOD_PHASED_ZF] = "phased-zf",
                                      [METHOD_HUI] = "hui",
                                      NULL};

static const hbf_baseline_method BASELINES[] = {[METHOD_OMP] = HBF_BASELINE_OMP,
                                                [METHOD_OMP_ANGLES] = HBF_BASELINE_OMP,
                                                [METHOD_FC] = HBF_BASELINE_FC,
                                                [METHOD_PHASED_ZF] = HBF_BASELINE_PHASED_ZF,
                                                [METHOD_HUI] = HBF_BASELINE_HUI};

struct precoder {
    precoder_plan plan;
    hbf_complex *weights;

    /* For all but METHOD_DIGITAL. */
    hbf_array *array;
    hbf_setting *spread; /* the beams before any channel is known */

    /* For a method with stages. */
    hbf_analog *analog;
    hbf_digital *digital;
    hbf_setting *steered[2];
    const hbf_setting *setting; /* one of those, or `spread` */

    /* For the others. */
    hbf_baseline *baseline;
    hbf_complex *matrix;
};

static hbf_status create_array(hbf_array **array, const precoder_plan *plan)
{
    return hbf_array_create(array, plan->antennas, plan->chains, plan->connection,
                            plan->phase_states);
}

const char *precoder_objection(const precoder_plan *plan)
{
    if (plan->method == METHOD_DIGITAL)
        return NULL;
    if (plan->chains > plan->antennas)
        return "there are more chains than antennas";
    if (method_has_stages(plan->method))
        return NULL;
    hbf_array *array = NULL;
    const hbf_status status = create_array(&array, plan);
    const char *objection =
        status == HBF_OK
            ? hbf_baseline_objection(array, BASELINES[plan->method], plan->users, plan->subbands)
            : hbf_status_text(status);
    hbf_array_destroy(array);
    return objection;
}

static bool create_stages(precoder *self)
{
    const precoder_plan *plan = &self->plan;
    if (!succeeded(hbf_analog_create(&self->analog, self->array, plan->method),
                   "create the analog stage") ||
        !succeeded(hbf_digital_create(&self->digital, self->array, plan->method, plan->users),
                   "create the digital stage") ||
        !succeeded(hbf_digital_set_draws(self->digital, plan->draws), "set the draws") ||
        !succeeded(hbf_setting_create(&self->steered[0], self->array), "create a setting") ||
        !succeeded(hbf_setting_create(&self->steered[1], self->array), "create a setting"))
        return false;
    hbf_analog_set_rounds(self->analog, plan->rounds);
    self->setting = self->spread;
    return true;
}

static bool create_baseline(precoder *self)
{
    const precoder_plan *plan = &self->plan;
    const size_t shifters = (size_t)plan->antennas * plan->chains;
    self->matrix = allocate(shifters, sizeof *self->matrix);
    if (!self->matrix ||
        !succeeded(hbf_baseline_create(&self->baseline, self->array, BASELINES[plan->method],
                                       plan->users, plan->subbands),
                   "create the baseline"))
        return false;
    hbf_baseline_set_rounds(self->baseline, plan->rounds);
    memcpy(self->matrix, hbf_setting_matrix(self->spread), shifters * sizeof *self->matrix);
    return true;
}

static bool create_hybrid(precoder *self)
{
    return succeeded(create_array(&self->array, &self->plan), "describe the array") &&
           succeeded(hbf_setting_create(&self->spread, self->array), "create a setting") &&
           (method_has_stages(self->plan.method) ? create_stages(self) : create_baseline(self));
}

static bool create_identity(precoder *self)
{
    const size_t antennas = self->plan.antennas;
    self->matrix = allocate(antennas * antennas, sizeof *self->matrix);
    for (size_t antenna = 0; self->matrix && antenna < antennas; antenna++)
        self->matrix[antenna * antennas + antenna] = 1;
    return self->matrix != NULL;
}

precoder *precoder_create(const precoder_plan *plan)
{
    const char *objection = precoder_objection(plan);
    if (objection) {
        print_error("cannot run %s: %s", PRECODER_NAMES[plan->method], objection);
        return NULL;
    }
    precoder *self = allocate(1, sizeof *self);
    if (!self)
        return NULL;
    self->plan = *plan;
    const bool fully_digital = plan->method == METHOD_DIGITAL;
    if (fully_digital)
        self->plan.chains = plan->antennas;
    self->weights =
        allocate((size_t)plan->subbands * plan->users * self->plan.chains, sizeof *self->weights);
    if (self->weights && (fully_digital ? create_identity(self) : create_hybrid(self)))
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
    hbf_baseline_destroy(self->baseline);
    hbf_array_destroy(self->array);
    free(self->matrix);
    free(self->weights);
    free(self);
}

void precoder_forget(precoder *self)
{
    self->setting = self->spread;
}

hbf_status precoder_set_angles(precoder *self, const double *angles, unsigned count)
{
    if (self->plan.method != METHOD_OMP_ANGLES)
        return HBF_OK;
    return hbf_baseline_set_angles(self->baseline, angles, count);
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
    if (!fits_plan(self, block))
        return HBF_ERROR_ARGUMENT;
    if (self->plan.method == METHOD_DIGITAL)
        return hbf_baseline_fully_digital(block, self->plan.antennas, self->weights);
    if (self->baseline)
        return hbf_baseline_execute(self->baseline, block, self->matrix, self->weights);
    const hbf_status status = precoder_steer(self, block);
    return status == HBF_OK ? precoder_serve(self, block) : status;
}

unsigned precoder_chains(const precoder *self)
{
    return self->plan.chains;
}

const hbf_complex *precoder_analog(const precoder *self)
{
    return self->matrix ? self->matrix : hbf_setting_matrix(self->setting);
}

const hbf_complex *precoder_weights(const precoder *self)
{
    return self->weights;
}

const hbf_setting *precoder_setting(const precoder *self)
{
    return self->setting;
}

hbf_status precoder_sum_rate(const precoder *self, const hbf_block *block, double *rate)
{
    double rates[HBF_MAX_USERS] = {0};
    const hbf_status status = self->digital
                                  ? HBF_OK
                                  : hbf_rate_hybrid(block, self->plan.antennas, self->plan.chains,
                                                    self->matrix, self->weights, rates);
    *rate = 0;
    for (unsigned user = 0; user < self->plan.users; user++)
        *rate += self->digital ? hbf_digital_rates(self->digital)[user] : rates[user];
    return status;
}

const char *precoder_kernel(const precoder *self)
{
    return self->digital ? hbf_digital_kernel(self->digital) : NULL;
}

unsigned precoder_evaluations(const precoder *self)
{
    return self->analog ? hbf_analog_evaluations(self->analog) : 0;
}
