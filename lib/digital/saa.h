/* WMMSE on the average over drawn channels (sample average approximation), in double precision. */
#ifndef HBF_DIGITAL_SAA_H
#define HBF_DIGITAL_SAA_H

#include "digital/errors.h"
#include "digital/oracle.h"

typedef struct hbf_saa {
    hbf_arena arena;
    unsigned draws;
    zcomplex *normal;   /* chains x draws, drawn once */
    zcomplex *offsets;  /* [user], each chains x draws: the block's errors */
    zcomplex *channels; /* the same with a subband's estimate added, over the root of the noise */
    zcomplex *gains, *weighted, *system, *next;
} hbf_saa;

hbf_status hbf_saa_create(hbf_saa **saa, unsigned chains, unsigned max_users, unsigned draws);
void hbf_saa_destroy(hbf_saa *saa);

/* Once for each block. */
void hbf_saa_draw(hbf_saa *saa, const hbf_errors *errors, unsigned chains, unsigned users);

/* As hbf_oracle_solve. The block's error variance is that of hbf_errors, and gives the start. */
void hbf_saa_solve(hbf_saa *saa, hbf_oracle *oracle, const hbf_setting *setting,
                   const hbf_block *block, unsigned subband, hbf_complex *weights, double *rates);

#endif
