/* Real phase shifters, and limits on power beside the total. With a calibration,
 *
 *   F[antenna][chain] = offset[antenna][chain] response[code]
 *
 * where the response is exp(j 2 pi code / states), its conjugate, or a measured table. Both stages
 * then work with those true values. */
#ifndef HBF_CALIBRATION_H
#define HBF_CALIBRATION_H

#include <hbf/array.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Fields are only ever appended, so build it with HBF_CALIBRATION(.lag = ..., ...). Magnitudes lie
 * between 1e-6 and 1e6. */
typedef struct hbf_calibration {
    size_t struct_size;
    bool lag; /* a higher code delays the phase; unread with a table */
    bool table_per_element;
    const hbf_complex *offsets; /* [antenna][chain], or NULL */
    const hbf_complex *table;   /* [code], or [antenna][chain][code] if per element, or NULL */
    const bool *dead; /* [antenna] or NULL; these radiate nothing, and their codes are open */

    /* The most power at one antenna, and in one chain's weights, as a mean over a block's subbands
     * and where a subband's total is 1; 0 for no limit. */
    double antenna_limit, chain_limit;
} hbf_calibration;

#define HBF_CALIBRATION(...) \
    ((hbf_calibration){.struct_size = sizeof(hbf_calibration), __VA_ARGS__})

/* Call it at most once, before any object is created from the array. It allocates, and copies what
 * it is given. A table needs phase states. */
HBF_API hbf_status hbf_array_calibrate(hbf_array *array, const hbf_calibration *calibration);

/* Whether F is anything but exp(j 2 pi code / states). */
HBF_API bool hbf_array_is_calibrated(const hbf_array *array);

#ifdef __cplusplus
}
#endif
#endif
