/* The digital stage: the block thread alone, or with workers who share a large block's subbands. */
#ifndef DAEMON_CREW_H
#define DAEMON_CREW_H

#include "config.h"

#include <hbf/setting.h>

/* As hbf_digital describes its last block. */
typedef struct outcome {
    hbf_status status;
    unsigned fallbacks;
    size_t dropouts;
    float rates[HBF_MAX_USERS];
} outcome;

typedef struct crew crew;

/* It borrows both, and starts the workers. Destroy it even after an error. */
hbf_status crew_create(crew **team, const hbf_array *array, const daemon_config *config);
void crew_destroy(crew *self);

const char *crew_kernel(const crew *self);

/* For the block thread, on a block with a finite entry. It waits only for subbands that a worker
 * has begun, so one that is slow to wake costs nothing. */
void crew_solve(crew *self, const hbf_setting *setting, const hbf_block *block,
                hbf_complex *weights, outcome *result);

#endif
