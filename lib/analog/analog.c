#include "analog/analog.h"

#include "core/block.h"
#include "kernels/denormals.h"

hbf_status hbf_analog_create(hbf_analog **analog, const hbf_array *array, hbf_method method)
{
    if (!analog || !array || (unsigned)method > HBF_METHOD_SUBSPACE)
        return HBF_ERROR_ARGUMENT;
    *analog = NULL;
    hbf_arena arena = {0};
    hbf_analog *self = hbf_arena_take(&arena, 1, sizeof *self);
    if (!self)
        return HBF_ERROR_MEMORY;
    self->array = array;
    self->method = method;
    self->rounds = HBF_DEFAULT_ROUNDS;
    self->search.gain = INFINITY;
    hbf_eigen_init(&self->eigen, &arena, array->antennas,
                   smaller(2 * array->chains, array->antennas));
    if (method == HBF_METHOD_REFINED)
        hbf_search_init(&self->search, &arena, array);
    else
        hbf_subspace_init(&self->subspace, &arena, array);
    self->cleaned = hbf_arena_take(&arena, array->antennas, sizeof(hbf_complex));
    self->projected = hbf_arena_take(&arena, array->antennas * array->chains + HBF_MAX_LANES,
                                     sizeof(hbf_complex));
    self->arena = arena;
    if (arena.failed) {
        hbf_arena_free(arena);
        return HBF_ERROR_MEMORY;
    }
    *analog = self;
    return HBF_OK;
}

void hbf_analog_destroy(hbf_analog *analog)
{
    if (analog)
        hbf_arena_free(analog->arena);
}

void hbf_analog_set_rounds(hbf_analog *analog, unsigned rounds)
{
    analog->rounds = smaller(rounds, HBF_MAX_ROUNDS);
    analog->search.last_value = 0;
}

hbf_status hbf_analog_execute(hbf_analog *analog, const hbf_block *block,
                              const hbf_setting *previous, hbf_setting *setting)
{
    hbf_block in;
    if (!analog || !setting || setting->array != analog->array || previous == setting ||
        (previous && previous->array != analog->array) || hbf_block_read(block, &in) != HBF_OK ||
        in.input == HBF_INPUT_EFFECTIVE)
        return HBF_ERROR_ARGUMENT;
    const uint64_t mode = flush_denormals();
    hbf_status status = HBF_OK;
    if (analog->method == HBF_METHOD_REFINED)
        status =
            hbf_search_run(&analog->search, &analog->eigen, &in, analog->rounds, previous, setting);
    else if (!hbf_subspace_steer_fast(&analog->subspace, &in, setting))
        status = hbf_subspace_steer(&analog->subspace, &analog->eigen, &in, setting);
    set_float_mode(mode);
    return status;
}

double hbf_analog_gain(const hbf_analog *analog)
{
    return analog->search.gain;
}

unsigned hbf_analog_evaluations(const hbf_analog *analog)
{
    return analog->search.objective.evaluations;
}
