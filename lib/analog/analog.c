#include "analog/analog.h"

#include <stdlib.h>

#include "analog/subspace.h"
#include "core/block.h"
#include "kernels/denormals.h"

hbf_status hbf_analog_create(hbf_analog **analog, const hbf_array *array, hbf_method method)
{
    if (!analog || !array || (unsigned)method > HBF_METHOD_SUBSPACE)
        return HBF_ERROR_ARGUMENT;
    *analog = NULL;
    const hbf_kernel *kernel = hbf_kernel_find(getenv("HBF_KERNEL"));
    if (!kernel)
        return HBF_ERROR_KERNEL;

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
        hbf_search_init(&self->search, &arena, array, kernel);
    self->beams = hbf_arena_matrix(&arena, array->antennas, array->chains);
    self->wiring = hbf_arena_take(&arena, array->antennas, 1);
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
    if (analog->method == HBF_METHOD_REFINED) {
        const uint64_t mode = flush_denormals();
        const hbf_status status =
            hbf_search_run(&analog->search, &analog->eigen, &in, analog->rounds, previous, setting);
        set_float_mode(mode);
        return status;
    }
    const hbf_status status = hbf_eigen_find(&analog->eigen, &in, analog->array->chains, false);
    if (status != HBF_OK)
        return status;
    hbf_subspace_beams(analog->array, &analog->eigen, analog->beams, analog->wiring);
    hbf_setting_load_phases(setting, analog->beams, analog->wiring);
    return HBF_OK;
}

double hbf_analog_gain(const hbf_analog *analog)
{
    return analog->search.gain;
}
