/* One position of all the phase shifters, with what the digital stage derives from it. */
#ifndef HBF_SETTING_H
#define HBF_SETTING_H

#include <hbf/array.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { HBF_CODE_OPEN = 0xFFFF }; /* no connection between this antenna and this chain */

typedef struct hbf_setting hbf_setting;

/* A new setting holds a spread of beams over all angles. Only this function allocates, so a
 * real-time caller keeps a pool of settings and refills them. */
HBF_API hbf_status hbf_setting_create(hbf_setting **setting, const hbf_array *array);
HBF_API void hbf_setting_destroy(hbf_setting *setting);

/* Loads codes[antenna][chain]. Codes that the array cannot take (a state out of range, the wrong
 * wiring) give HBF_ERROR_ARGUMENT and leave the setting as it was. */
HBF_API hbf_status hbf_setting_load_codes(hbf_setting *setting, const uint16_t *codes);

/* codes[antenna][chain], or NULL with continuous phases. The setting owns them. */
HBF_API const uint16_t *hbf_setting_codes(const hbf_setting *setting);

/* F[antenna][chain] = exp(j 2 pi code / states) or its calibrated value, and 0 where open. The
 * setting owns it. */
HBF_API const hbf_complex *hbf_setting_matrix(const hbf_setting *setting);

#ifdef __cplusplus
}
#endif
#endif
