#include "analog/subspace.h"

#include <string.h>

#include "analog/columns.h"

enum { UNWIRED = 0xFF };

void hbf_subspace_init(hbf_subspace *subspace, hbf_arena *arena, const hbf_array *array)
{
    const unsigned height = hbf_column_height(array->antennas);
    subspace->array = array;
    subspace->channel = hbf_columns_take(arena, height, HBF_FEW_COLUMNS);
    subspace->vectors = hbf_columns_take(arena, height, HBF_FEW_COLUMNS);
    subspace->beams = hbf_arena_matrix(arena, array->antennas, array->chains);
    subspace->wiring = hbf_arena_take(arena, array->antennas, 1);
    subspace->owner = hbf_arena_take(arena, height, sizeof(int32_t));
    if (subspace->wiring)
        hbf_wiring_fixed(array, subspace->wiring);
}

/* Algorithm 3: each chain in turn takes the free antennas where its beam is strongest. */
static void wire_dynamic(const hbf_array *array, const zcomplex *beams, uint8_t *wiring)
{
    memset(wiring, UNWIRED, array->antennas);
    for (unsigned chain = 0; chain < array->chains; chain++) {
        const zcomplex *beam = beams + chain * array->antennas;
        for (unsigned taken = 0; taken < hbf_subarray_size(array, chain); taken++) {
            unsigned best = 0;
            double strongest = -1;
            for (unsigned antenna = 0; antenna < array->antennas; antenna++) {
                if (wiring[antenna] == UNWIRED && abs2(beam[antenna]) > strongest) {
                    strongest = abs2(beam[antenna]);
                    best = antenna;
                }
            }
            wiring[best] = (uint8_t)chain;
        }
    }
}

hbf_status hbf_subspace_steer(hbf_subspace *subspace, hbf_eigen *eigen, const hbf_block *block,
                              hbf_setting *setting)
{
    const hbf_array *array = subspace->array;
    const unsigned antennas = array->antennas;
    const hbf_status status = hbf_eigen_find(eigen, block, array->chains, HBF_EIGEN_PLAIN);
    if (status != HBF_OK)
        return status;
    for (unsigned chain = 0; chain < array->chains; chain++)
        hbf_copy_with_fixed_phase(eigen->vectors + chain % eigen->rank * antennas, antennas,
                                  subspace->beams + chain * antennas);
    if (array->connection == HBF_CONNECTION_DYNAMIC)
        wire_dynamic(array, subspace->beams, subspace->wiring);
    hbf_setting_load_phases(setting, subspace->beams, subspace->wiring);
    return HBF_OK;
}

/* The turn that hbf_copy_with_fixed_phase would give to H v, whose energy is `value`, over its
 * norm. */
static zcomplex anchoring_scale(const hbf_subspace *self, unsigned columns, const zcomplex *v,
                                double value)
{
    const unsigned antennas = self->array->antennas, height = hbf_column_height(antennas);
    for (unsigned row = 0;; row++) {
        zcomplex entry = 0;
        for (unsigned i = 0; i < columns; i++)
            entry += times(hbf_columns_get(self->channel, height, row, i), v[i]);
        if (hbf_is_anchor(abs2(entry) / value, row, antennas))
            return conj(entry) * (1 / sqrt(value * abs2(entry) + 1e-300));
    }
}

/* With H' H = V D V', writes the `count` leading columns of V D^-1/2. False if rounding H' H could
 * have moved one of their eigenvalues by a part in 10^4. */
static bool find_mix(const hbf_subspace *self, unsigned columns, zcomplex *gram,
                     const float *energy, unsigned count, hbf_complex *mix)
{
    zcomplex vectors[HBF_FEW_COLUMNS * HBF_FEW_COLUMNS];
    self->array->kernel->diagonalise(columns, gram, vectors);
    for (unsigned j = 0; j < columns; j++) {
        const double value = creal(gram[j * (columns + 1)]);
        unsigned place = 0;
        double drawn_on = 0;
        for (unsigned i = 0; i < columns; i++) {
            const double other = creal(gram[i * (columns + 1)]);
            place += (other > value) | ((other == value) & (i < j));
            drawn_on += abs2(vectors[i + j * columns]) * energy[i];
        }
        if (place >= count)
            continue;
        if (!(value > 1e-3 * drawn_on))
            return false;
        const zcomplex scale = anchoring_scale(self, columns, vectors + j * columns, value);
        for (unsigned i = 0; i < columns; i++)
            mix[i + place * columns] = (hbf_complex)times(vectors[i + j * columns], scale);
    }
    return true;
}

/* No square overflows or vanishes, and no user is so far below another as to count as rounding. */
static bool within_range(const float *energy, unsigned columns)
{
    for (unsigned i = 0; i < columns; i++)
        if (!(energy[i] > 1e-25F && energy[i] < 1e35F && energy[i] > 1e-4F * energy[0] &&
              1e-4F * energy[i] < energy[0]))
            return false;
    return true;
}

static void claim_subarrays(hbf_subspace *self, unsigned count)
{
    const hbf_array *array = self->array;
    const unsigned height = hbf_column_height(array->antennas), last = array->chains - 1;
    int32_t *owner = self->owner;
    for (unsigned row = 0; row < height; row++)
        owner[row] = -(row < array->antennas);
    for (unsigned chain = 0; chain < last; chain++)
        array->kernel->claim(height, self->vectors + 2 * height * (chain % count),
                             hbf_subarray_size(array, chain), (int32_t)chain, owner);
    uint8_t *restrict wiring = self->wiring;
    for (unsigned antenna = 0, antennas = array->antennas; antenna < antennas; antenna++)
        wiring[antenna] = (uint8_t)(owner[antenna] < 0 ? (int32_t)last : owner[antenna]);
}

bool hbf_subspace_steer_fast(hbf_subspace *subspace, const hbf_block *block, hbf_setting *setting)
{
    const hbf_array *array = subspace->array;
    const hbf_kernel *kernel = array->kernel;
    const unsigned height = hbf_column_height(array->antennas);
    const unsigned columns = block->subbands * block->users,
                   count = smaller(columns, array->chains);
    if (block->input != HBF_INPUT_CSI || columns > HBF_FEW_COLUMNS)
        return false;

    float energy[HBF_FEW_COLUMNS];
    zcomplex gram[HBF_FEW_COLUMNS * HBF_FEW_COLUMNS];
    hbf_complex mix[HBF_FEW_COLUMNS * HBF_FEW_COLUMNS];
    kernel->load(array->antennas, block->values, columns, subspace->channel, energy);
    if (!within_range(energy, columns))
        return false;
    kernel->inner(height, subspace->channel, columns, subspace->channel, columns, gram);
    if (!find_mix(subspace, columns, gram, energy, count, mix))
        return false;
    kernel->combine(height, subspace->channel, columns, mix, count, false, subspace->vectors);

    if (array->connection == HBF_CONNECTION_DYNAMIC)
        claim_subarrays(subspace, count);
    hbf_setting_load_columns(setting, subspace->vectors, count, subspace->wiring);
    return true;
}
