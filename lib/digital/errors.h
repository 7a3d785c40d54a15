/* Each user's CSI error as the whitened chains see it. */
#ifndef HBF_DIGITAL_ERRORS_H
#define HBF_DIGITAL_ERRORS_H

#include "core/setting.h"

typedef struct hbf_errors {
    zcomplex *roots; /* [user], each lower, chains x chains: root root' is the covariance */
    float variance[HBF_MAX_USERS]; /* of the white error with the same power within the beams */

    hbf_complex *product;
    zcomplex *tall, *square;
} hbf_errors;

void hbf_errors_init(hbf_errors *errors, hbf_arena *arena, const hbf_array *array,
                     unsigned max_users);

/* From a checked block's error variance and error covariance, which add. */
hbf_status hbf_errors_load(hbf_errors *errors, const hbf_setting *setting, const hbf_block *block);

#endif
