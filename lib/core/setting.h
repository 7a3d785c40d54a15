#ifndef HBF_CORE_SETTING_H
#define HBF_CORE_SETTING_H

#include <hbf/setting.h>

#include "core/array.h"

/* With F' F = L L', taken over the chains that are kept. A chain whose beam lies almost within
 * the span of those before it is dropped: its rows and columns are zero below, and so are its
 * weights. */
struct hbf_setting {
    hbf_arena arena;
    const hbf_array *array;
    uint16_t *codes;     /* [antenna][chain] */
    hbf_complex *matrix; /* F[antenna][chain] */
    zcomplex *beams;     /* F, antennas x chains */
    zcomplex *factor;    /* L, chains x chains */
    zcomplex *whitener;  /* the inverse of L */
    double power;        /* 1, less what rounding through the whitener could add */

    /* The same in the kernels' form; see kernels/kernel.h. */
    float *projection;
    hbf_complex *lane_factor, *lane_whitener;
    float *chain_scale;
};

/* Fills a setting from the phases of `wanted` (antennas x chains), each rounded to the nearest
 * state. With subarrays, wiring[antenna] is each antenna's chain; otherwise it is unread. */
void hbf_setting_load_phases(hbf_setting *setting, const zcomplex *wanted, const uint8_t *wiring);

void hbf_setting_copy(hbf_setting *setting, const hbf_setting *from);

/* Writes wiring[antenna] for subarrays of neighbouring antennas. */
void hbf_wiring_fixed(const hbf_array *array, uint8_t *wiring);

#endif
