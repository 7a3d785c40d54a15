/* WMMSE on the average over drawn channels (sample average approximation), in double precision. */
#ifndef HBF_DIGITAL_SAA_H
#define HBF_DIGITAL_SAA_H

#include "digital/errors.h"
#include "digital/oracle.h"

typedef struct hbf_saa {
    hbf_arena arena;
    unsigned draws;
    double shrinkage;      /* of each draw's interference towards its mean, 0 to 1 */
    zcomplex *normal;      /* chains x draws, drawn once */
    zcomplex *offsets;     /* [user], each chains x draws: the block's errors */
    zcomplex *covariances; /* [user], each chains x chains: of those errors */
    /* The same two with a subband's estimate added, and at unit noise. */
    zcomplex *channels, *moments;
    zcomplex *system, *own; /* a stream's system is the shared one plus its own[user] */
    zcomplex *next, *plain; /* this round's and the last one's precoder, before momentum */
    zcomplex *gains, *weighted;
} hbf_saa;

hbf_status hbf_saa_create(hbf_saa **saa, unsigned chains, unsigned max_users, unsigned draws);
void hbf_saa_destroy(hbf_saa *saa);

/* Once for each block. */
void hbf_saa_draw(hbf_saa *saa, const hbf_errors *errors, unsigned chains, unsigned users);

/* As hbf_oracle_solve. The block's error variance is that of hbf_errors, and gives the start. */
void hbf_saa_solve(hbf_saa *saa, hbf_oracle *oracle, const hbf_setting *setting,
                   const hbf_block *block, unsigned subband, hbf_complex *weights, double *rates);

#endif
