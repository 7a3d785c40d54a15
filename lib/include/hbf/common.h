/* What every part of libhbf shares: limits, status codes and the block of channel data.
 *
 * Arrays are written name[slow]...[fast]. An object serves one thread at a time, unless it is
 * only passed as const. Every destroy function accepts NULL. */
#ifndef HBF_COMMON_H
#define HBF_COMMON_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define HBF_API __attribute__((visibility("default")))

#ifdef __cplusplus
extern "C" {
#endif

enum {
    HBF_MAX_ANTENNAS = 1024,
    HBF_MAX_CHAINS = 64,
    HBF_MAX_USERS = 64,
    HBF_MAX_SUBBANDS = 4096,
    HBF_MAX_PHASE_STATES = 65535,
};

/* Two floats, real part first: numpy's complex64 and C++'s std::complex<float>. */
__extension__ typedef float _Complex hbf_complex;

typedef enum hbf_status {
    HBF_OK = 0,
    HBF_ERROR_ARGUMENT,   /* a value outside its stated range, or a NULL */
    HBF_ERROR_MEMORY,     /* only from functions that say they allocate, and create functions */
    HBF_ERROR_KERNEL,     /* HBF_KERNEL names an instruction set that this processor lacks */
    HBF_ERROR_NOT_FINITE, /* CSI with no finite entry, or a covariance with a non-finite one */
    HBF_ERROR_NO_SIGNAL,  /* nothing to steer on: every entry is zero */
    HBF_ERROR_COVARIANCE, /* further from Hermitian and non-negative than rounding explains */
    HBF_ERROR_NUMERIC,    /* LAPACK did not converge */
} hbf_status;

typedef enum hbf_method {
    HBF_METHOD_REFINED = 0,
    HBF_METHOD_SUBSPACE, /* Oh and Choi, "Hybrid Precoding Revisited", as published */
} hbf_method;

/* User k receives sum_n c[k][n] x[n], with no conjugate. */
typedef enum hbf_input {
    HBF_INPUT_CSI = 0,    /* c[subband][user][antenna] */
    HBF_INPUT_EFFECTIVE,  /* (c F)[subband][user][chain], measured through a setting's F */
    HBF_INPUT_COVARIANCE, /* q[m][n], the mean of sum_k c[k][m] conj(c[k][n]) */
} hbf_input;

/* One block of channel knowledge. It borrows its arrays. Fields are only ever appended, and zero
 * is always a valid default for a new one, so build it with HBF_BLOCK(.values = ..., ...). */
typedef struct hbf_block {
    size_t struct_size;
    hbf_input input;
    unsigned subbands; /* unread for a covariance */
    unsigned users;    /* for a covariance 0 means unknown, and one user a chain is assumed */
    const hbf_complex *values;
    double noise;            /* noise power over transmit power, in the units of |c|^2 */
    const float *user_noise; /* [user] or NULL; an entry above 0 replaces noise for its user */
    const float *priority;   /* [user] or NULL; weights in the sum rate, >= 0 and not all 0 */
    /* [user] or NULL: the variance of the error in each entry of c. At unit power such an error
     * leaks just that much, so it is added to the user's noise. */
    const float *error_variance;
    /* NULL, or for each user the mean of e[m] conj(e[n]) over the errors e of its row of `values`:
     * [user][antenna][antenna], or [user][chain][chain] for effective CSI. It adds to
     * error_variance, and only the digital stage reads it. */
    const hbf_complex *error_covariance;
} hbf_block;

#define HBF_BLOCK(...) ((hbf_block){.struct_size = sizeof(hbf_block), __VA_ARGS__})

/* Static strings. */
HBF_API const char *hbf_status_text(hbf_status status);
HBF_API const char *hbf_version(void);

/* Keeps OpenBLAS on the calling thread, for the whole process: its threads slow matrices this
 * small several times over. Call it once at start-up. Returns the name of OpenBLAS's kernels. */
HBF_API const char *hbf_blas_use_one_thread(void);

#ifdef __cplusplus
}
#endif
#endif
