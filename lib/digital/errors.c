#include "digital/errors.h"

#include <float.h>
#include <lapacke.h>
#include <string.h>

/* As a share of the norm. It lets a singular covariance, or one that rounding has left slightly
 * indefinite, through Cholesky's method. */
static const double LOADING = 1e-4;

void hbf_errors_init(hbf_errors *errors, hbf_arena *arena, const hbf_array *array,
                     unsigned max_users)
{
    const unsigned chains = array->chains;
    errors->roots = hbf_arena_matrix(arena, chains, chains * max_users);
    errors->product = hbf_arena_take(arena, array->antennas * chains, sizeof(hbf_complex));
    errors->tall = hbf_arena_matrix(arena, array->antennas, chains);
    errors->square = hbf_arena_matrix(arena, chains, chains);
}

/* out = L^-1 F' R F L^-H. Read column by column, q[m][n] is R, and F[antenna][chain] is F's
 * transpose. */
static void whiten_covariance(hbf_errors *self, const hbf_setting *setting, const hbf_block *block,
                              size_t user, zcomplex *out)
{
    const unsigned antennas = setting->array->antennas;
    const unsigned chains = setting->array->chains;
    if (block->input == HBF_INPUT_EFFECTIVE) {
        for (unsigned at = 0; at < chains * chains; at++)
            out[at] = block->error_covariance[user * chains * chains + at];
    } else {
        const hbf_complex one = 1;
        const hbf_complex zero = 0;
        const int n = (int)antennas;
        cblas_cgemm(CblasColMajor, CblasNoTrans, CblasTrans, n, (int)chains, n, &one,
                    block->error_covariance + user * antennas * antennas, n, setting->matrix,
                    (int)chains, &zero, self->product, n);
        for (unsigned at = 0; at < antennas * chains; at++)
            self->tall[at] = self->product[at];
        multiply(chains, chains, antennas, ADJOINT, setting->beams, PLAIN, self->tall, out);
    }
    multiply(chains, chains, chains, PLAIN, setting->whitener, PLAIN, out, self->square);
    multiply(chains, chains, chains, PLAIN, self->square, ADJOINT, setting->whitener, out);
}

hbf_status hbf_errors_load(hbf_errors *errors, const hbf_setting *setting, const hbf_block *block)
{
    const unsigned chains = setting->array->chains;
    for (unsigned user = 0; user < block->users; user++) {
        zcomplex *root = errors->roots + user * chains * chains;
        if (block->error_covariance)
            whiten_covariance(errors, setting, block, user, root);
        else
            memset(root, 0, sizeof *root * chains * chains);
        const double size = sqrt(energy(root, chains * chains));
        if (!isfinite(size))
            return HBF_ERROR_NOT_FINITE;

        double trace = 0;
        unsigned kept = 0;
        for (unsigned chain = 0; chain < chains; chain++) {
            zcomplex *diagonal = root + chain * (chains + 1);
            kept += setting->chain_scale[chain] > 0;
            if (block->error_variance && setting->chain_scale[chain] > 0)
                *diagonal += block->error_variance[user];
            trace += creal(*diagonal);
            *diagonal += LOADING * size + DBL_MIN;
            memset(root + chain * chains, 0, sizeof *root * chain);
        }
        if (LAPACKE_zpotrf_work(LAPACK_COL_MAJOR, 'L', (int)chains, root, (int)chains) != 0)
            return HBF_ERROR_COVARIANCE;
        errors->variance[user] = (float)fmin(fmax(trace / kept, 0), FLT_MAX);
    }
    return HBF_OK;
}
