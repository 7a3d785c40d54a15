#ifndef HBF_CORE_SETTING_H
#define HBF_CORE_SETTING_H

#include <hbf/setting.h>

#include "core/array.h"

/* With F' F = L L', taken over the chains that are kept. A chain whose beam lies almost within
 * the span of those before it is dropped: its rows and columns are zero below, and so are its
 * weights. For one that repeats an earlier beam, `beams` and `projection` may hold any finite
 * values. */
struct hbf_setting {
    hbf_arena arena;
    const hbf_array *array;
    uint16_t *codes;     /* [antenna][chain] */
    uint8_t *wiring;     /* [antenna], for subarrays */
    hbf_complex *matrix; /* F[antenna][chain] */
    zcomplex *beams;     /* F, antennas x chains */
    zcomplex *factor;    /* L, chains x chains */
    zcomplex *whitener;  /* the inverse of L */
    double power;        /* 1, less what rounding through the whitener could add */

    /* The same in the kernels' form; see kernels/kernel.h. */
    float *projection;
    hbf_complex *lane_factor, *lane_whitener;
    float *chain_scale;

    /* Scratch, for one column. */
    int32_t *column_codes;
    float *wired_column;
};

/* Fills a setting from the phases of `wanted` (antennas x chains), each rounded to the nearest
 * state. With subarrays, wiring[antenna] is each antenna's chain; otherwise it is unread. */
void hbf_setting_load_phases(hbf_setting *setting, const zcomplex *wanted, const uint8_t *wiring);

/* The fast form of the same, from `count` columns in the kernels'
 * form, which repeat in order. */
void hbf_setting_load_columns(hbf_setting *setting, const float *columns, unsigned count,
                              const uint8_t *wiring);

/* Everything else follows from F, whose chains from `distinct` on repeat earlier ones. */
void hbf_setting_derive(hbf_setting *self, unsigned distinct);

void hbf_setting_copy(hbf_setting *setting, const hbf_setting *from);

/* Writes wiring[antenna] for subarrays of neighbouring antennas. */
void hbf_wiring_fixed(const hbf_array *array, uint8_t *wiring);

#endif
