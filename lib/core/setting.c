#include "core/setting.h"

#include <string.h>

/* Every form of one entry of F. Loops give it copies of the setting and the array, which the
 * compiler then knows that it leaves alone. */
static inline void put(const hbf_setting *self, const hbf_array *array, size_t antenna,
                       size_t chain, uint16_t code, hbf_complex entry)
{
    typedef float terms __attribute__((vector_size(4 * sizeof(float)), may_alias));
    self->codes[antenna * array->chains + chain] = code;
    self->matrix[antenna * array->chains + chain] = entry;
    self->beams[antenna + chain * array->antennas] = entry;
    *(terms *)(self->projection + hbf_projection_place(array->antennas, antenna, chain)) =
        (terms){crealf(entry), crealf(entry), cimagf(entry), cimagf(entry)};
}

void hbf_wiring_fixed(const hbf_array *array, uint8_t *wiring)
{
    for (unsigned chain = 0; chain < array->chains; chain++)
        memset(wiring + hbf_subarray_start(array, chain), (int)chain,
               hbf_subarray_size(array, chain));
}

/* With dynamic subarrays, opens the old connections. */
static void rewire(hbf_setting *self, const uint8_t *wiring)
{
    const hbf_array array = *self->array;
    const hbf_setting copy = *self;
    if (array.connection != HBF_CONNECTION_DYNAMIC)
        return;
    for (size_t antenna = 0; antenna < array.antennas; antenna++)
        put(&copy, &array, antenna, copy.wiring[antenna], HBF_CODE_OPEN, 0);
    memcpy(copy.wiring, wiring, array.antennas);
}

static void put_nearest(hbf_setting *self, unsigned antenna, unsigned chain, zcomplex wanted)
{
    uint16_t code;
    const hbf_complex state = hbf_array_nearest_state(self->array, antenna, chain, wanted, &code);
    put(self, self->array, antenna, chain, code, state);
}

void hbf_setting_load_phases(hbf_setting *setting, const zcomplex *wanted, const uint8_t *wiring)
{
    const hbf_array *array = setting->array;
    rewire(setting, wiring);
    for (unsigned chain = 0; chain < array->chains; chain++)
        for (unsigned antenna = 0; antenna < array->antennas; antenna++)
            if (hbf_is_wired(array, wiring, antenna, chain))
                put_nearest(setting, antenna, chain, wanted[antenna + chain * array->antennas]);
    hbf_setting_derive(setting, array->chains);
}

/* The wired entries make up one column. */
static void load_subarrays(hbf_setting *self, const float *columns, unsigned count,
                           const uint8_t *wiring)
{
    const hbf_array array = *self->array;
    const size_t height = hbf_column_height(array.antennas);
    const float *sources[HBF_MAX_CHAINS];
    for (unsigned chain = 0; chain < array.chains; chain++)
        sources[chain] = columns + 2 * height * (chain % larger(count, 1));
    float *wired = self->wired_column;
    for (size_t antenna = 0; antenna < array.antennas; antenna++) {
        wired[antenna] = sources[wiring[antenna]][antenna];
        wired[antenna + height] = sources[wiring[antenna]][antenna + height];
    }
    array.kernel->quantise((unsigned)height, wired, array.phase_states, self->column_codes);
    rewire(self, wiring);
    const hbf_setting copy = *self;
    for (size_t antenna = 0; antenna < array.antennas; antenna++) {
        const int32_t code = copy.column_codes[antenna];
        put(&copy, &array, antenna, wiring[antenna], (uint16_t)code, array.state_phasors[code]);
    }
}

static void load_full(const hbf_setting *self, const float *columns, size_t count)
{
    const hbf_array array = *self->array;
    const hbf_setting copy = *self;
    const size_t height = hbf_column_height(array.antennas);
    for (size_t chain = 0; chain < count; chain++) {
        array.kernel->quantise((unsigned)height, columns + 2 * height * chain, array.phase_states,
                               copy.column_codes);
        for (size_t antenna = 0; antenna < array.antennas; antenna++)
            put(&copy, &array, antenna, chain, (uint16_t)copy.column_codes[antenna],
                array.state_phasors[copy.column_codes[antenna]]);
    }
    for (size_t chain = count; chain < array.chains; chain++) {
        for (size_t at = chain; at < (size_t)array.antennas * array.chains; at += array.chains) {
            copy.codes[at] = copy.codes[at - count];
            memcpy(&copy.matrix[at], &copy.matrix[at - count], sizeof *copy.matrix);
        }
    }
}

static void load_one_by_one(hbf_setting *self, const float *columns, unsigned count,
                            const uint8_t *wiring)
{
    const hbf_array *array = self->array;
    const size_t height = hbf_column_height(array->antennas);
    rewire(self, wiring);
    for (unsigned chain = 0, index = 0; chain < array->chains; chain++) {
        const float *column = columns + 2 * height * index;
        for (unsigned antenna = 0; antenna < array->antennas; antenna++)
            if (hbf_is_wired(array, wiring, antenna, chain))
                put_nearest(self, antenna, chain,
                            make_complex(column[antenna], column[antenna + height]));
        index = index + 1 < count ? index + 1 : 0;
    }
}

void hbf_setting_load_columns(hbf_setting *setting, const float *columns, unsigned count,
                              const uint8_t *wiring)
{
    const bool full = setting->array->connection == HBF_CONNECTION_FULL;
    const bool ideal = !setting->array->offsets;
    if (setting->array->phase_states == 0 || !ideal)
        load_one_by_one(setting, columns, count, wiring);
    else if (full)
        load_full(setting, columns, count);
    else
        load_subarrays(setting, columns, count, wiring);
    hbf_setting_derive(setting, full && ideal ? count : setting->array->chains);
}

/* Beams evenly spaced in the sine of the angle. The quarter step keeps any two from being mirror
 * images, which 1-bit shifters could not tell apart. */
static void spread_beams(hbf_setting *self)
{
    const hbf_array *array = self->array;
    hbf_wiring_fixed(array, self->wiring);
    memset(self->codes, 0xFF, sizeof *self->codes * array->antennas * array->chains);
    for (unsigned chain = 0; chain < array->chains; chain++) {
        const double sine = array->chains == 1 ? 0 : (2 * chain + 0.5) / array->chains - 1;
        for (unsigned antenna = 0; antenna < array->antennas; antenna++)
            if (hbf_is_wired(array, self->wiring, antenna, chain))
                put_nearest(self, antenna, chain, phasor(M_PI * antenna * sine));
    }
    hbf_setting_derive(self, array->chains);
}

hbf_status hbf_setting_create(hbf_setting **setting, const hbf_array *array)
{
    if (!setting || !array)
        return HBF_ERROR_ARGUMENT;
    *setting = NULL;
    const unsigned antennas = array->antennas;
    const unsigned chains = array->chains;
    hbf_arena arena = {0};
    hbf_setting *self = hbf_arena_take(&arena, 1, sizeof *self);
    if (!self)
        return HBF_ERROR_MEMORY;
    self->array = array;
    self->codes = hbf_arena_take(&arena, antennas * chains, sizeof(uint16_t));
    self->matrix = hbf_arena_take(&arena, antennas * chains, sizeof(hbf_complex));
    self->beams = hbf_arena_matrix(&arena, antennas, chains);
    self->factor = hbf_arena_matrix(&arena, chains, chains);
    self->whitener = hbf_arena_matrix(&arena, chains, chains);
    self->projection =
        hbf_arena_take(&arena, hbf_projection_place(antennas, 0, chains + 3), sizeof(float));
    self->lane_factor = hbf_arena_take(&arena, hbf_packed(chains, 0), sizeof(hbf_complex));
    self->lane_whitener = hbf_arena_take(&arena, hbf_packed(chains, 0), sizeof(hbf_complex));
    self->chain_scale = hbf_arena_take(&arena, chains, sizeof(float));
    self->wiring = hbf_arena_take(&arena, antennas, 1);
    self->column_codes = hbf_arena_take(&arena, hbf_column_height(antennas), sizeof(int32_t));
    self->wired_column = hbf_arena_take(&arena, 2 * hbf_column_height(antennas), sizeof(float));
    self->arena = arena;
    if (arena.failed) {
        hbf_arena_free(arena);
        return HBF_ERROR_MEMORY;
    }
    spread_beams(self);
    *setting = self;
    return HBF_OK;
}

void hbf_setting_destroy(hbf_setting *setting)
{
    if (setting)
        hbf_arena_free(setting->arena);
}

/* With subarrays it also finds wiring[antenna], where dead antennas fill the places that are left.
 */
static bool codes_fit(const hbf_array *array, const uint16_t *codes, uint8_t *wiring)
{
    unsigned driven[HBF_MAX_CHAINS] = {0};
    hbf_wiring_fixed(array, wiring);
    const bool full = array->connection == HBF_CONNECTION_FULL;
    for (unsigned antenna = 0; antenna < array->antennas; antenna++) {
        unsigned wires = 0;
        for (unsigned chain = 0; chain < array->chains; chain++) {
            const uint16_t code = codes[antenna * array->chains + chain];
            if (code == HBF_CODE_OPEN)
                continue;
            if (code >= array->phase_states ||
                (array->connection == HBF_CONNECTION_FIXED && wiring[antenna] != chain) ||
                (!full && ++driven[chain] > hbf_subarray_size(array, chain)))
                return false;
            wires++;
            wiring[antenna] = (uint8_t)chain;
        }
        if (wires != (hbf_array_is_dead(array, antenna) ? 0 : full ? array->chains : 1))
            return false;
    }
    for (unsigned antenna = 0, chain = 0;
         array->connection == HBF_CONNECTION_DYNAMIC && antenna < array->antennas; antenna++) {
        if (!hbf_array_is_dead(array, antenna))
            continue;
        while (chain + 1 < array->chains && driven[chain] == hbf_subarray_size(array, chain))
            chain++;
        driven[chain]++;
        wiring[antenna] = (uint8_t)chain;
    }
    return true;
}

/* `matrix` is NULL for the states of the codes. */
static void load_entries(hbf_setting *self, const uint16_t *codes, const hbf_complex *matrix,
                         const uint8_t *wiring)
{
    const hbf_array *array = self->array;
    for (unsigned antenna = 0; antenna < array->antennas; antenna++) {
        for (unsigned chain = 0; chain < array->chains; chain++) {
            const unsigned at = antenna * array->chains + chain;
            put(self, array, antenna, chain, codes[at],
                codes[at] == HBF_CODE_OPEN ? 0
                : matrix                   ? matrix[at]
                                           : hbf_array_state(array, antenna, chain, codes[at]));
        }
    }
    memcpy(self->wiring, wiring, array->antennas);
    hbf_setting_derive(self, array->chains);
}

hbf_status hbf_setting_load_codes(hbf_setting *setting, const uint16_t *codes)
{
    uint8_t wiring[HBF_MAX_ANTENNAS];
    if (!setting || !codes || !codes_fit(setting->array, codes, wiring))
        return HBF_ERROR_ARGUMENT;
    load_entries(setting, codes, NULL, wiring);
    return HBF_OK;
}

void hbf_setting_copy(hbf_setting *setting, const hbf_setting *from)
{
    load_entries(setting, from->codes, from->matrix, from->wiring);
}

const uint16_t *hbf_setting_codes(const hbf_setting *setting)
{
    return setting->array->phase_states ? setting->codes : NULL;
}

const hbf_complex *hbf_setting_matrix(const hbf_setting *setting)
{
    return setting->matrix;
}
