#include "inspect/rates.h"

#include "common/entries.h"
#include "common/progress.h"
#include "radio/precoder.h"

#include <hbf/analog.h>

static hbf_status steer_once(precoder *solver, const sample *taken)
{
    const channel_shape *shape = &taken->shape;
    if (!has_signal(taken->covariance, (size_t)shape->antennas * shape->antennas))
        return HBF_OK;
    return precoder_steer(solver, &HBF_BLOCK(.input = HBF_INPUT_COVARIANCE, .users = shape->users,
                                             .values = taken->covariance, .noise = taken->noise));
}

static bool mean_rate(const precoder_plan *plan, unsigned analog, const sample *taken, double *mean)
{
    precoder *solver = precoder_create(plan);
    if (!solver)
        return false;
    hbf_status status = analog == ANALOG_COVARIANCE ? steer_once(solver, taken) : HBF_OK;
    *mean = 0;
    for (size_t index = 0; status == HBF_OK && index < taken->shape.blocks; index++) {
        const hbf_block block = sample_block(taken, index);
        if (!has_signal(block.values, block_entries(&taken->shape)))
            continue;
        double rate = 0;
        status = analog == ANALOG_INSTANT ? precoder_execute(solver, &block)
                                          : precoder_serve(solver, &block);
        if (status == HBF_OK)
            status = precoder_sum_rate(solver, &block, &rate);
        *mean += rate / (double)taken->shape.blocks;
    }
    precoder_destroy(solver);
    return succeeded(status, "solve the sample");
}

bool rates_measure(rate_table *self, const sample *taken)
{
    precoder_plan plan = {.method = METHOD_DIGITAL,
                          .antennas = taken->shape.antennas,
                          .phase_states = self->phase_states,
                          .users = taken->shape.users,
                          .subbands = taken->shape.subbands,
                          .rounds = HBF_DEFAULT_ROUNDS};
    const unsigned row_cells = ANALOG_COUNT * CONNECTION_COUNT, cells = self->count * row_cells;
    progress bar = progress_start("solving", cells);
    bool ok = mean_rate(&plan, ANALOG_INSTANT, taken, &self->bound);
    plan.method = METHOD_REFINED;
    for (unsigned cell = 0; ok && cell < cells; cell++) {
        rate_row *row = &self->rows[cell / row_cells];
        const unsigned analog = cell % row_cells / CONNECTION_COUNT;
        plan.chains = row->chains;
        plan.connection = cell % CONNECTION_COUNT;
        ok = mean_rate(&plan, analog, taken, &row->rates[analog][plan.connection]);
        progress_update(&bar, cell + 1);
    }
    progress_end(&bar);
    return ok;
}
