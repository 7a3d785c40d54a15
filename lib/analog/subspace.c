#include "analog/subspace.h"

#include <string.h>

#include "core/setting.h"

enum { UNWIRED = 0xFF };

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

void hbf_subspace_beams(const hbf_array *array, const hbf_eigen *eigen, zcomplex *beams,
                        uint8_t *wiring)
{
    const unsigned antennas = array->antennas;
    for (unsigned chain = 0; chain < array->chains; chain++)
        hbf_copy_with_fixed_phase(eigen->vectors + chain % eigen->rank * antennas, antennas,
                                  beams + chain * antennas);
    if (array->connection == HBF_CONNECTION_DYNAMIC)
        wire_dynamic(array, beams, wiring);
    else
        hbf_wiring_fixed(array, wiring);
}
