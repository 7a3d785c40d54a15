#include "core/setting.h"

#include <float.h>
#include <string.h>

#include "kernels/kernel.h"

/* A chain is dropped if reaching its new direction would take 40 dB more baseband power than it
 * radiates: no DAC has that to spare, and single precision could not hold the power limit. */
static const double MAX_AMPLIFICATION = 1e4;

/* Cholesky's method, a chain at a time, with the inverse built beside it. On entry `factor` holds
 * F' F. Returns the chain's amplification, or 0 if it is dropped. */
static double factor_chain(hbf_setting *self, unsigned chain)
{
    const unsigned chains = self->array->chains;
    zcomplex *factor_row = self->factor + chain;
    zcomplex *whitener_row = self->whitener + chain;
    const double norm = creal(factor_row[chain * chains]);

    double residual = norm;
    for (unsigned column = chain; column-- > 0;) {
        zcomplex sum = 0;
        for (unsigned i = 0; i <= column; i++)
            sum += factor_row[i * chains] * conj(self->whitener[column + i * chains]);
        factor_row[column * chains] = sum;
        residual -= abs2(sum);
    }
    double row_energy = 1;
    for (unsigned column = 0; column < chain; column++) {
        zcomplex sum = 0;
        for (unsigned i = column; i < chain; i++)
            sum -= factor_row[i * chains] * self->whitener[i + column * chains];
        whitener_row[column * chains] = sum;
        row_energy += abs2(sum);
    }

    const bool kept = norm * row_energy < MAX_AMPLIFICATION * residual;
    const double pivot = kept ? sqrt(residual) : 0;
    const double inverse = kept ? 1 / pivot : 0;
    for (unsigned column = 0; column < chain; column++) {
        factor_row[column * chains] *= kept;
        whitener_row[column * chains] *= inverse;
    }
    factor_row[chain * chains] = pivot;
    whitener_row[chain * chains] = inverse;
    self->chain_scale[chain] = kept ? (float)(1 / sqrt(norm)) : 0;
    return kept ? norm * row_energy / residual : 0;
}

/* Everything else follows from `matrix`. */
static void derive(hbf_setting *self)
{
    const unsigned antennas = self->array->antennas;
    const unsigned chains = self->array->chains;
    const unsigned stride = hbf_projection_stride(chains);
    for (unsigned antenna = 0; antenna < antennas; antenna++) {
        for (unsigned chain = 0; chain < chains; chain++) {
            const hbf_complex entry = self->matrix[antenna * chains + chain];
            float *slot = self->projection + antenna * stride + 4 * chain;
            slot[0] = slot[1] = crealf(entry);
            slot[2] = slot[3] = cimagf(entry);
            self->beams[antenna + chain * antennas] = entry;
        }
    }

    cblas_zherk(CblasColMajor, CblasLower, CblasConjTrans, (int)chains, (int)antennas, 1,
                self->beams, (int)antennas, 0, self->factor, (int)chains);
    double amplification = 0;
    for (unsigned chain = 0; chain < chains; chain++)
        amplification += factor_chain(self, chain);
    self->power = 1 - 4 * FLT_EPSILON * (4 + sqrt(amplification));

    for (unsigned row = 0; row < chains; row++) {
        for (unsigned column = 0; column <= row; column++) {
            const unsigned at = hbf_packed(row, column);
            self->lane_factor[at] = (hbf_complex)conj(self->factor[row + column * chains]);
            self->lane_whitener[at] = (hbf_complex)conj(self->whitener[row + column * chains]);
        }
    }
}

void hbf_wiring_fixed(const hbf_array *array, uint8_t *wiring)
{
    for (unsigned chain = 0; chain < array->chains; chain++)
        memset(wiring + hbf_subarray_start(array, chain), (int)chain,
               hbf_subarray_size(array, chain));
}

void hbf_setting_load_phases(hbf_setting *setting, const zcomplex *wanted, const uint8_t *wiring)
{
    const hbf_array *array = setting->array;
    for (unsigned antenna = 0; antenna < array->antennas; antenna++) {
        for (unsigned chain = 0; chain < array->chains; chain++) {
            const unsigned at = antenna * array->chains + chain;
            const zcomplex value = wanted[antenna + chain * array->antennas];
            if (array->connection != HBF_CONNECTION_FULL && wiring[antenna] != chain) {
                setting->codes[at] = HBF_CODE_OPEN;
                setting->matrix[at] = 0;
            } else if (array->phase_states == 0) {
                setting->matrix[at] = (hbf_complex)unit_phasor(value);
            } else {
                setting->codes[at] = hbf_array_nearest_code(array, value);
                setting->matrix[at] = array->state_phasors[setting->codes[at]];
            }
        }
    }
    derive(setting);
}

/* Beams evenly spaced in the sine of the angle. The quarter step keeps any two from being mirror
 * images, which 1-bit shifters could not tell apart. */
static void spread_beams(hbf_setting *self)
{
    const hbf_array *array = self->array;
    uint8_t wiring[HBF_MAX_ANTENNAS];
    hbf_wiring_fixed(array, wiring);
    for (unsigned chain = 0; chain < array->chains; chain++) {
        const double sine = array->chains == 1 ? 0 : (2 * chain + 0.5) / array->chains - 1;
        for (unsigned antenna = 0; antenna < array->antennas; antenna++)
            self->beams[antenna + chain * array->antennas] = phasor(M_PI * antenna * sine);
    }
    hbf_setting_load_phases(self, self->beams, wiring);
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
        hbf_arena_take(&arena, antennas * hbf_projection_stride(chains), sizeof(float));
    self->lane_factor = hbf_arena_take(&arena, hbf_packed(chains, 0), sizeof(hbf_complex));
    self->lane_whitener = hbf_arena_take(&arena, hbf_packed(chains, 0), sizeof(hbf_complex));
    self->chain_scale = hbf_arena_take(&arena, chains, sizeof(float));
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

static bool codes_fit(const hbf_array *array, const uint16_t *codes)
{
    uint8_t fixed[HBF_MAX_ANTENNAS];
    unsigned driven[HBF_MAX_CHAINS] = {0};
    hbf_wiring_fixed(array, fixed);
    const bool full = array->connection == HBF_CONNECTION_FULL;
    for (unsigned antenna = 0; antenna < array->antennas; antenna++) {
        unsigned wires = 0;
        for (unsigned chain = 0; chain < array->chains; chain++) {
            const uint16_t code = codes[antenna * array->chains + chain];
            if (code == HBF_CODE_OPEN)
                continue;
            if (code >= array->phase_states ||
                (array->connection == HBF_CONNECTION_FIXED && fixed[antenna] != chain))
                return false;
            wires++;
            driven[chain]++;
        }
        if (wires != (full ? array->chains : 1))
            return false;
    }
    for (unsigned chain = 0; chain < array->chains && !full; chain++)
        if (driven[chain] != hbf_subarray_size(array, chain))
            return false;
    return true;
}

hbf_status hbf_setting_load_codes(hbf_setting *setting, const uint16_t *codes)
{
    if (!setting || !codes || !codes_fit(setting->array, codes))
        return HBF_ERROR_ARGUMENT;
    const hbf_array *array = setting->array;
    for (unsigned at = 0; at < array->antennas * array->chains; at++) {
        setting->codes[at] = codes[at];
        setting->matrix[at] = codes[at] == HBF_CODE_OPEN ? 0 : array->state_phasors[codes[at]];
    }
    derive(setting);
    return HBF_OK;
}

void hbf_setting_copy(hbf_setting *setting, const hbf_setting *from)
{
    const size_t count = (size_t)setting->array->antennas * setting->array->chains;
    memcpy(setting->codes, from->codes, count * sizeof *from->codes);
    memcpy(setting->matrix, from->matrix, count * sizeof *from->matrix);
    derive(setting);
}

const uint16_t *hbf_setting_codes(const hbf_setting *setting)
{
    return setting->array->phase_states ? setting->codes : NULL;
}

const hbf_complex *hbf_setting_matrix(const hbf_setting *setting)
{
    return setting->matrix;
}
