#include <hbf/common.h>

#include <cblas.h>

const char *hbf_status_text(hbf_status status)
{
    switch (status) {
    case HBF_OK:
        return "success";
    case HBF_ERROR_ARGUMENT:
        return "a size or value is out of range";
    case HBF_ERROR_MEMORY:
        return "out of memory";
    case HBF_ERROR_KERNEL:
        return "HBF_KERNEL must name one of avx512, avx2, neon and generic that this processor "
               "runs";
    case HBF_ERROR_NOT_FINITE:
        return "the values are not finite";
    case HBF_ERROR_NO_SIGNAL:
        return "every value is zero";
    case HBF_ERROR_COVARIANCE:
        return "the covariance is not Hermitian and non-negative";
    case HBF_ERROR_NUMERIC:
        return "a matrix factorisation failed";
    }
    return "unknown status";
}

const char *hbf_version(void)
{
    return HBF_VERSION;
}

const char *hbf_blas_use_one_thread(void)
{
    openblas_set_num_threads(1);
    return openblas_get_corename();
}
