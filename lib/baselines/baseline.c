#include <hbf/analog.h>
#include <hbf/baseline.h>

#include <string.h>

#include "baselines/fc.h"
#include "baselines/hui.h"
#include "baselines/omp.h"
#include "core/block.h"

struct hbf_baseline {
    hbf_arena arena;
    hbf_baseline_method method;
    unsigned rounds;
    hbf_problem problem;

    /* Only the method's own is set up. */
    hbf_omp omp;
    hbf_fc fc;
    hbf_zero_forcing phased_zf;
    hbf_hui hui;
};

const char *hbf_baseline_objection(const hbf_array *array, hbf_baseline_method method,
                                   unsigned users, unsigned subbands)
{
    if (!array || (unsigned)method > HBF_BASELINE_HUI)
        return "there is no such array or baseline";
    if (users == 0 || users > HBF_MAX_USERS || subbands == 0 || subbands > HBF_MAX_SUBBANDS)
        return "the users or subbands are outside the library's limits";
    if (array->offsets || array->antenna_limit > 0 || array->chain_limit > 0)
        return "the baselines need ideal phase shifters, and no limit but the total power";
    if (method == HBF_BASELINE_HUI)
        return array->connection == HBF_CONNECTION_DYNAMIC
                   ? "the method needs a full or fixed connection"
                   : NULL;
    if (array->connection != HBF_CONNECTION_FULL)
        return "the method needs a full connection";
    if (method == HBF_BASELINE_OMP)
        return NULL;
    if (array->chains < users)
        return "zero forcing needs at least as many chains as users";
    return subbands > 1 ? "the method is defined for one subband only" : NULL;
}

hbf_status hbf_baseline_create(hbf_baseline **baseline, const hbf_array *array,
                               hbf_baseline_method method, unsigned users, unsigned subbands)
{
    if (!baseline)
        return HBF_ERROR_ARGUMENT;
    *baseline = NULL;
    if (hbf_baseline_objection(array, method, users, subbands))
        return HBF_ERROR_ARGUMENT;

    hbf_arena arena = {0};
    hbf_baseline *self = hbf_arena_take(&arena, 1, sizeof *self);
    if (!self)
        return HBF_ERROR_MEMORY;
    self->method = method;
    self->rounds = HBF_DEFAULT_ROUNDS;
    hbf_problem_init(&self->problem, &arena, array, users, subbands);
    switch (method) {
    case HBF_BASELINE_OMP:
        hbf_omp_init(&self->omp, &arena, &self->problem);
        break;
    case HBF_BASELINE_FC:
        hbf_fc_init(&self->fc, &arena, &self->problem);
        break;
    case HBF_BASELINE_PHASED_ZF:
        hbf_zero_forcing_init(&self->phased_zf, &arena, &self->problem);
        break;
    case HBF_BASELINE_HUI:
        hbf_hui_init(&self->hui, &arena, &self->problem);
        break;
    }
    self->arena = arena;
    if (arena.failed || hbf_setting_create(&self->problem.setting, array) != HBF_OK) {
        hbf_baseline_destroy(self);
        return HBF_ERROR_MEMORY;
    }
    *baseline = self;
    return HBF_OK;
}

void hbf_baseline_destroy(hbf_baseline *baseline)
{
    if (!baseline)
        return;
    hbf_omp_free(&baseline->omp);
    hbf_setting_destroy(baseline->problem.setting);
    hbf_arena_free(baseline->arena);
}

void hbf_baseline_set_rounds(hbf_baseline *baseline, unsigned rounds)
{
    baseline->rounds = smaller(rounds, HBF_MAX_ROUNDS);
}

hbf_status hbf_baseline_set_angles(hbf_baseline *baseline, const double *angles, unsigned count)
{
    if (!baseline || baseline->method != HBF_BASELINE_OMP || !angles || count == 0 ||
        count > HBF_MAX_ANGLES)
        return HBF_ERROR_ARGUMENT;
    return hbf_omp_set_angles(&baseline->omp, &baseline->problem, angles, count);
}

hbf_status hbf_baseline_execute(hbf_baseline *baseline, const hbf_block *block, hbf_complex *analog,
                                hbf_complex *weights)
{
    hbf_block in;
    if (!baseline || !analog || !weights || hbf_block_read(block, &in) != HBF_OK ||
        in.input != HBF_INPUT_CSI || in.users != baseline->problem.users ||
        in.subbands != baseline->problem.subbands)
        return HBF_ERROR_ARGUMENT;
    hbf_problem *problem = &baseline->problem;
    const hbf_status status = hbf_problem_load(problem, &in);
    if (status != HBF_OK)
        return status;

    switch (baseline->method) {
    case HBF_BASELINE_OMP:
        hbf_omp_run(&baseline->omp, problem, weights);
        break;
    case HBF_BASELINE_FC:
        hbf_fc_run(&baseline->fc, problem, baseline->rounds, weights);
        break;
    case HBF_BASELINE_PHASED_ZF:
        hbf_phased_zf_run(&baseline->phased_zf, problem, weights);
        break;
    case HBF_BASELINE_HUI:
        hbf_hui_run(&baseline->hui, problem, &in, baseline->rounds, weights);
        break;
    }
    memcpy(analog, problem->setting->matrix, sizeof *analog * problem->antennas * problem->chains);
    return HBF_OK;
}
