#include "kernels/kernel.h"

#include <string.h>

extern const hbf_kernel hbf_kernel_avx512, hbf_kernel_avx2, hbf_kernel_neon, hbf_kernel_generic,
    hbf_kernel_wide;

const hbf_kernel *hbf_kernel_find(const char *name)
{
    /* Fastest first. __builtin_cpu_supports also asks whether the system saves the registers. */
    const hbf_kernel *const usable[] = {
#ifdef HAVE_KERNEL_AVX512
        __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
                __builtin_cpu_supports("avx512vl")
            ? &hbf_kernel_avx512
            : NULL,
#endif
#ifdef HAVE_KERNEL_AVX2
        __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") ? &hbf_kernel_avx2 : NULL,
#endif
#ifdef HAVE_KERNEL_NEON
        &hbf_kernel_neon,
#endif
        &hbf_kernel_generic,
#ifdef HAVE_KERNEL_WIDE
        &hbf_kernel_wide,
#endif
        NULL,
    };
    for (size_t i = 0; i < sizeof usable / sizeof(void *); i++)
        if (usable[i] && (!name || !*name || strcmp(name, usable[i]->name) == 0))
            return usable[i];
    return NULL;
}
