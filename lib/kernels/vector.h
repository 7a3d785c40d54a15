/* The vector type of one instruction set: the only place where the kernels differ. */
#ifndef HBF_KERNELS_VECTOR_H
#define HBF_KERNELS_VECTOR_H

#include <complex.h>
#include <math.h>
#include <string.h>

#include <hbf/common.h>

/* FOR_LANES(f) lists f(0), f(1) and so on, to spell out a shuffle. */
#define FOUR_LANES(f, base) f((base)), f((base) + 1), f((base) + 2), f((base) + 3)

/* KERNEL_WIDE is the shape of AVX-512 in plain C, so that any processor can test it. */
#if defined(KERNEL_AVX512) || defined(KERNEL_WIDE)
#ifdef KERNEL_AVX512
#include <immintrin.h>
#endif
#define LANES 16
#define REGISTERS 32
#define FOR_LANES(f) FOUR_LANES(f, 0), FOUR_LANES(f, 4), FOUR_LANES(f, 8), FOUR_LANES(f, 12)
#elif defined(KERNEL_AVX2)
#include <immintrin.h>
#define LANES 8
#define REGISTERS 16
#define FOR_LANES(f) FOUR_LANES(f, 0), FOUR_LANES(f, 4)
#elif defined(KERNEL_NEON)
#include <arm_neon.h>
#define LANES 4
#define REGISTERS 32
#define FOR_LANES(f) FOUR_LANES(f, 0)
#else
#define LANES 4
#define REGISTERS 16
#define FOR_LANES(f) FOUR_LANES(f, 0)
#endif

#define INLINE static inline __attribute__((always_inline))

/* Unrolling multiplies the time to compile instrumented code, and buys nothing there. */
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__) || defined(KERNEL_WIDE)
#define UNROLLS 0
#define UNROLL(times)
#else
#define UNROLLS 1
#define PRAGMA(text) _Pragma(#text)
#define UNROLL(times) PRAGMA(GCC unroll times)
#endif

/* Calls function(count, first, ...) over a range, with a constant count of at most four. Four sums
 * side by side hide the latency of each. */
#define IN_FOURS(begin, end, function, ...) \
    do { \
        unsigned first_ = (begin); \
        UNROLL(2) \
        for (; first_ + 4 <= (end); first_ += 4) \
            function(4, first_, __VA_ARGS__); \
        if (first_ + 3 == (end)) \
            function(3, first_, __VA_ARGS__); \
        else if (first_ + 2 == (end)) \
            function(2, first_, __VA_ARGS__); \
        else if (first_ + 1 == (end)) \
            function(1, first_, __VA_ARGS__); \
    } while (0)

#define FOR_EACH(index, count) UNROLL(4) for (size_t index = 0; index < (count); index++)

typedef float vec __attribute__((vector_size(4 * LANES), may_alias));
typedef int32_t mask __attribute__((vector_size(4 * LANES))); /* a comparison gives -1 or 0 */
typedef uint64_t pairs __attribute__((vector_size(4 * LANES)));

/* Lane i of the result is lane f(i) of a followed by b. */
#ifdef __clang__
#define SHUFFLE(a, b, f) __builtin_shufflevector(a, b, FOR_LANES(f))
#else
#define SHUFFLE(a, b, f) __builtin_shuffle(a, b, (mask){FOR_LANES(f)})
#endif

INLINE vec splat(float value)
{
    return value - (vec){0};
}

INLINE vec load(const void *from)
{
    vec value;
    memcpy(&value, from, sizeof value);
    return value;
}

INLINE void store(void *to, vec value)
{
    memcpy(to, &value, sizeof value);
}

/* (re, im, re, im, ...) */
INLINE vec splat_pair(const hbf_complex *from)
{
    uint64_t bits;
    memcpy(&bits, from, sizeof bits);
    return (vec)((pairs){0} + bits);
}

INLINE vec choose(mask condition, vec yes, vec no)
{
#ifdef KERNEL_AVX2
    return _mm256_blendv_ps(no, yes, (__m256)condition);
#else
    return (vec)(((mask)yes & condition) | ((mask)no & ~condition));
#endif
}

/* It passes on a NaN in `value`. */
INLINE vec at_least(vec value, vec floor)
{
#if defined(KERNEL_AVX512)
    return _mm512_max_ps(floor, value);
#elif defined(KERNEL_AVX2)
    return _mm256_max_ps(floor, value);
#else
    return choose(value < floor, floor, value);
#endif
}

INLINE vec root(vec value)
{
#if defined(KERNEL_AVX512)
    return _mm512_sqrt_ps(value);
#elif defined(KERNEL_AVX2)
    return _mm256_sqrt_ps(value);
#elif defined(KERNEL_NEON)
    return vsqrtq_f32(value);
#else
    for (unsigned lane = 0; lane < LANES; lane++)
        value[lane] = sqrtf(value[lane]);
    return value;
#endif
}

/* 1 / sqrt(value) to 3e-7, for a value that is finite and above 0; otherwise NaN or infinite. */
INLINE vec inverse_root(vec value)
{
#if defined(KERNEL_AVX512) || defined(KERNEL_AVX2)
#ifdef KERNEL_AVX512
    const vec guess = _mm512_rsqrt14_ps(value);
#else
    const vec guess = _mm256_rsqrt_ps(value);
#endif
    return guess + 0.5F * guess * (1 - value * guess * guess);
#else
    return 1 / root(value);
#endif
}

/* Bit i is set where lane i is true. */
INLINE uint32_t lane_bits(mask condition)
{
#if defined(KERNEL_AVX512)
    return _mm512_movepi32_mask((__m512i)condition);
#elif defined(KERNEL_AVX2)
    return (uint32_t)_mm256_movemask_ps((__m256)condition);
#else
    uint32_t bits = 0;
    UNROLL(4)
    for (unsigned lane = 0; lane < LANES; lane++)
        bits |= (uint32_t)condition[lane] & 1U << lane;
    return bits;
#endif
}

INLINE unsigned lanes_set(mask condition)
{
#if LANES > 4
    return (unsigned)__builtin_popcount(lane_bits(condition));
#else
    return (unsigned)-(condition[0] + condition[1] + condition[2] + condition[3]);
#endif
}

INLINE bool all_lanes(mask condition)
{
    return lane_bits(condition) == (1U << LANES) - 1;
}

#define SAME_LANE(i) (i)

INLINE mask first_lanes(unsigned count)
{
    return (mask){FOR_LANES(SAME_LANE)} < (int32_t)count;
}

#define OPPOSITE_HALF(i) ((i) ^ LANES / 2)
#define OPPOSITE_QUARTER(i) ((i) ^ LANES / 4)

INLINE float sum_of_lanes(vec value)
{
    value += SHUFFLE(value, value, OPPOSITE_HALF);
    value += SHUFFLE(value, value, OPPOSITE_QUARTER);
    float sum = value[0];
    UNROLL(4)
    for (unsigned lane = 1; lane < LANES / 4; lane++)
        sum += value[lane];
    return sum;
}

/* With value = 2^e m and m near 1, log m = 2 atanh(z) for z = (m - 1) / (m + 1). `less_one` is
 * value - 1, which the caller may know better than a subtraction would. */
INLINE vec log2_given(vec value, vec less_one)
{
    const mask exponent = ((mask)value - 0x3F3504F3) >> 23; /* the bits of sqrt(1/2) */
    const vec mantissa = (vec)((mask)value - exponent * (1 << 23));
    const vec excess = choose(exponent == 0, less_one, mantissa - 1);
    const vec z = excess / (excess + 2);
    const vec zz = z * z;
    const vec series = ((0.41219858F * zz + 0.57707802F) * zz + 0.96179669F) * zz + 2.88539008F;
    return __builtin_convertvector(exponent, vec) + z * series;
}

INLINE vec log2_positive(vec value)
{
    return log2_given(value, value - 1);
}

/* log2(1 + value), to 2e-7 of itself however small. */
INLINE vec log2_1p(vec value)
{
    return log2_given(value + 1, value);
}

/* A complex number in each lane. */
typedef struct cvec {
    vec re, im;
} cvec;

INLINE cvec splat_complex(const hbf_complex *value)
{
    return (cvec){splat(crealf(*value)), splat(cimagf(*value))};
}

INLINE cvec scaled(cvec a, vec factor)
{
    return (cvec){a.re * factor, a.im * factor};
}

INLINE cvec conjugate(cvec a)
{
    return (cvec){a.re, -a.im};
}

/* sum + |a|^2 */
INLINE vec add_abs2(vec sum, cvec a)
{
    return sum + a.re * a.re + a.im * a.im;
}

/* sum + a b */
INLINE cvec add_product(cvec sum, cvec a, cvec b)
{
    return (cvec){sum.re + a.re * b.re - a.im * b.im, sum.im + a.re * b.im + a.im * b.re};
}

/* sum + a conj(b) */
INLINE cvec add_product_conj(cvec sum, cvec a, cvec b)
{
    return (cvec){sum.re + a.re * b.re + a.im * b.im, sum.im - a.re * b.im + a.im * b.re};
}

/* sum - a conj(b) */
INLINE cvec subtract_product_conj(cvec sum, cvec a, cvec b)
{
    return (cvec){sum.re - a.re * b.re - a.im * b.im, sum.im + a.re * b.im - a.im * b.re};
}

#endif
