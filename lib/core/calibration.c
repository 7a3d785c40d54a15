/* The map between codes and the true entries of F. */
#include <hbf/calibration.h>
#include <hbf/setting.h>

#include <stdlib.h>
#include <string.h>

#include "core/array.h"
#include "core/block.h"

static bool all_within_range(const hbf_complex *values, size_t count)
{
    for (size_t at = 0; values && at < count; at++)
        if (!(abs2(values[at]) >= 1e-12 && abs2(values[at]) <= 1e12))
            return false;
    return true;
}

static bool is_valid(const hbf_array *array, const hbf_calibration *given, size_t table_size)
{
    unsigned alive = 0;
    for (unsigned antenna = 0; antenna < array->antennas; antenna++)
        alive += !given->dead || !given->dead[antenna];
    return alive > 0 && given->antenna_limit >= 0 && given->chain_limit >= 0 &&
           (!given->table || array->phase_states > 0) &&
           all_within_range(given->offsets, (size_t)array->antennas * array->chains) &&
           all_within_range(given->table, table_size);
}

static int compare_phases(const void *left, const void *right)
{
    const hbf_table_entry *first = left, *second = right;
    return first->phase != second->phase ? (first->phase > second->phase ? 1 : -1)
                                         : first->code - second->code;
}

static void load_table(hbf_array *array, const hbf_complex *table, size_t size)
{
    memcpy(array->table, table, size * sizeof *table);
    for (size_t at = 0; at < size; at++)
        array->by_phase[at] =
            (hbf_table_entry){cargf(table[at]), (uint16_t)(at % array->phase_states)};
    for (size_t at = 0; at < size; at += array->phase_states)
        qsort(array->by_phase + at, array->phase_states, sizeof *array->by_phase, compare_phases);
}

static double mean_size(const hbf_complex *values, unsigned count)
{
    double sum = 0;
    for (unsigned at = 0; at < count; at++)
        sum += sqrt(abs2(values[at]));
    return sum / count;
}

static void load_elements(hbf_array *array, const hbf_calibration *given)
{
    double response = 1;
    for (size_t at = 0; at < (size_t)array->antennas * array->chains; at++) {
        if (array->table && (at == 0 || array->table_stride > 0))
            response = mean_size(array->table + at * array->table_stride, array->phase_states);
        const bool dead = given->dead && given->dead[at / array->chains];
        array->offsets[at] = dead ? 0 : given->offsets ? given->offsets[at] : 1;
        array->amplitudes[at] = (float)(response * sqrt(abs2(array->offsets[at])));
    }
}

hbf_status hbf_array_calibrate(hbf_array *array, const hbf_calibration *calibration)
{
    hbf_calibration given;
    if (!array || !calibration || array->offsets)
        return HBF_ERROR_ARGUMENT;
    hbf_copy_sized(&given, sizeof given, calibration);
    const size_t elements = (size_t)array->antennas * array->chains;
    const size_t table_size = array->phase_states * (given.table_per_element ? elements : 1);
    if (!is_valid(array, &given, table_size))
        return HBF_ERROR_ARGUMENT;

    hbf_array made = *array;
    made.antenna_limit = given.antenna_limit;
    made.chain_limit = given.chain_limit;
    if (given.lag || given.offsets || given.table ||
        (given.dead && memchr(given.dead, true, array->antennas))) {
        made.lag = given.lag;
        made.offsets = hbf_arena_take(&made.arena, elements, sizeof *made.offsets);
        made.amplitudes = hbf_arena_take(&made.arena, elements, sizeof *made.amplitudes);
        if (given.table) {
            made.table = hbf_arena_take(&made.arena, table_size, sizeof *made.table);
            made.by_phase = hbf_arena_take(&made.arena, table_size, sizeof *made.by_phase);
            made.table_stride = given.table_per_element ? array->phase_states : 0;
        }
        array->arena.newest = made.arena.newest;
        if (made.arena.failed)
            return HBF_ERROR_MEMORY;
        if (given.table)
            load_table(&made, given.table, table_size);
        load_elements(&made, &given);
    }
    *array = made;
    return HBF_OK;
}

bool hbf_array_is_calibrated(const hbf_array *array)
{
    return array->offsets != NULL;
}

hbf_complex hbf_array_state(const hbf_array *array, unsigned antenna, unsigned chain, unsigned code)
{
    const size_t element = (size_t)antenna * array->chains + chain;
    if (!array->offsets)
        return array->state_phasors[code];
    const hbf_complex response = array->table ? array->table[element * array->table_stride + code]
                                 : array->lag ? conjf(array->state_phasors[code])
                                              : array->state_phasors[code];
    return (hbf_complex)times(array->offsets[element], response);
}

static uint16_t nearest_in_table(const hbf_table_entry *sorted, unsigned states, double phase)
{
    unsigned low = 0;
    for (unsigned high = states; low < high;) {
        const unsigned middle = (low + high) / 2;
        if (sorted[middle].phase < phase)
            low = middle + 1;
        else
            high = middle;
    }
    const hbf_table_entry *below = &sorted[low > 0 ? low - 1 : states - 1],
                          *above = &sorted[low < states ? low : 0];
    const double gap_below = phase - below->phase + (low > 0 ? 0 : 2 * M_PI);
    const double gap_above = above->phase - phase + (low < states ? 0 : 2 * M_PI);
    return gap_below < gap_above ? below->code : above->code;
}

hbf_complex hbf_array_nearest_state(const hbf_array *array, unsigned antenna, unsigned chain,
                                    zcomplex wanted, uint16_t *code)
{
    const size_t element = (size_t)antenna * array->chains + chain;
    *code = hbf_array_is_dead(array, antenna) ? HBF_CODE_OPEN : 0;
    if (array->phase_states == 0 || *code == HBF_CODE_OPEN)
        return (hbf_complex)(unit_phasor(wanted) * hbf_array_amplitude(array, antenna, chain));
    if (array->offsets)
        wanted = times(wanted, conj(array->offsets[element]));
    *code = array->table ? nearest_in_table(array->by_phase + element * array->table_stride,
                                            array->phase_states, carg(wanted))
                         : hbf_array_nearest_code(array, array->lag ? conj(wanted) : wanted);
    return hbf_array_state(array, antenna, chain, *code);
}
