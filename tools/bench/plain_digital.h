/* What an engineer would write in place of the kernels: the same R-WMMSE, with the same starts and
 * stops, in single precision through OpenBLAS and LAPACKE, a subband at a time. Only create
 * allocates. */
#ifndef TOOLS_BENCH_PLAIN_DIGITAL_H
#define TOOLS_BENCH_PLAIN_DIGITAL_H

#include <hbf/common.h>

typedef struct plain_digital plain_digital;

/* NULL after an error has been printed. */
plain_digital *plain_digital_create(unsigned antennas, unsigned users, unsigned chains);
void plain_digital_destroy(plain_digital *self);

/* Borrows F[antenna][chain], and factors F' F for the refined stage. False if that is singular. */
bool plain_digital_set_beams(plain_digital *self, const hbf_complex *beams);

/* Each writes weights[subband][user][chain]. */

/* From CSI or effective CSI. Returns the inverses that it took, over all subbands. */
unsigned plain_refined(plain_digital *self, const hbf_block *block, hbf_complex *weights);

/* The paper's stage, on one subband of CSI, through F[antenna][chain] whose columns have
 * `column_energy`. Returns the inverses that it took. */
unsigned plain_published(plain_digital *self, const hbf_complex *beams, float column_energy,
                         const hbf_block *block, hbf_complex *weights);

/* Zero forcing by Cholesky's method from effective CSI, scaled to unit baseband power. */
void plain_zero_forcing(plain_digital *self, const hbf_block *block, hbf_complex *weights);

#endif
