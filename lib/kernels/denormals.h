/* A user who is being switched off decays into denormals, which some processors take a hundred
 * times longer over. They are flushed to zero while the kernels run. */
#ifndef HBF_KERNELS_DENORMALS_H
#define HBF_KERNELS_DENORMALS_H

#include <stdint.h>

#if defined(__x86_64__)
#include <xmmintrin.h>

enum { FLUSH_BITS = 0x8040 }; /* MXCSR's flush-to-zero and denormals-are-zero */

static inline uint64_t float_mode(void)
{
    return _mm_getcsr();
}

static inline void set_float_mode(uint64_t mode)
{
    _mm_setcsr((unsigned)mode);
}
#elif defined(__aarch64__)
enum { FLUSH_BITS = 1 << 24 }; /* FPCR.FZ */

static inline uint64_t float_mode(void)
{
    uint64_t mode;
    __asm__ volatile("mrs %0, fpcr" : "=r"(mode));
    return mode;
}

static inline void set_float_mode(uint64_t mode)
{
    __asm__ volatile("msr fpcr, %0" : : "r"(mode) : "memory");
}
#else
enum { FLUSH_BITS = 0 };

static inline uint64_t float_mode(void)
{
    return 0;
}

static inline void set_float_mode(uint64_t mode)
{
    (void)mode;
}
#endif

/* Returns the caller's mode, for set_float_mode to restore. */
static inline uint64_t flush_denormals(void)
{
    const uint64_t mode = float_mode();
    set_float_mode(mode | FLUSH_BITS);
    return mode;
}

#endif
