#include "bench/machine.h"

#include "bench/race.h"
#include "common/print.h"

#include <hbf/digital.h>
#include <stdlib.h>
#include <string.h>

/* Enough independent sums to fill every FMA pipe, and few enough for 16 registers. */
enum { SUMS = 12, STEPS = 20000 };

#define DEFINE_SPIN(name, lanes, ...) \
    __attribute__((__VA_ARGS__)) static bool name(void *sink) \
    { \
        typedef float vec __attribute__((vector_size(4 * (lanes)))); \
        const vec factor = *(float *)sink - (vec){0}; \
        vec sums[SUMS]; \
        for (unsigned i = 0; i < SUMS; i++) \
            sums[i] = factor + (float)i; \
        for (unsigned step = 0; step < STEPS; step++) { \
            _Pragma("GCC unroll 12") for (unsigned i = 0; i < SUMS; i++) sums[i] = \
                sums[i] * factor + factor; \
        } \
        for (unsigned i = 1; i < SUMS; i++) \
            sums[0] += sums[i]; \
        memcpy((float *)sink + 1, sums, sizeof sums[0]); \
        return true; \
    }

DEFINE_SPIN(spin_4, 4, noinline)
#ifdef __x86_64__
DEFINE_SPIN(spin_8, 8, target("avx2,fma"))
DEFINE_SPIN(spin_16, 16, target("avx512f"))
#endif

static const struct {
    const char *kernel; /* NULL for any other */
    unsigned lanes;
    bool (*spin)(void *sink);
} SPINS[] = {
#ifdef __x86_64__
    {"avx512", 16, spin_16},
    {"avx2", 8, spin_8},
#endif
    {NULL, 4, spin_4}};

static bool copy_half(void *pool)
{
    memcpy(pool, (char *)pool + POOL_BYTES / 2, POOL_BYTES / 2);
    return true;
}

static void read_processor(machine *self)
{
    static const char KEY[] = "model name";
    snprintf(self->processor, sizeof self->processor, "unknown");
    FILE *stream = fopen("/proc/cpuinfo", "re");
    if (!stream)
        return;
    for (char line[256]; fgets(line, sizeof line, stream);) {
        const char *value = strstr(line, ": ");
        if (value && strncmp(line, KEY, strlen(KEY)) == 0)
            snprintf(self->processor, sizeof self->processor, "%.*s", (int)strcspn(value + 2, "\n"),
                     value + 2);
    }
    fclose(stream);
}

static bool find_kernel(machine *self)
{
    hbf_array *array = NULL;
    hbf_digital *digital = NULL;
    const bool ok =
        succeeded(hbf_array_create(&array, 1, 1, HBF_CONNECTION_FULL, 0), "describe an array") &&
        succeeded(hbf_digital_create(&digital, array, HBF_METHOD_REFINED, 1),
                  "create the digital stage");
    self->kernel = ok ? hbf_digital_kernel(digital) : NULL;
    hbf_digital_destroy(digital);
    hbf_array_destroy(array);
    return ok;
}

bool machine_measure(machine *self)
{
    read_processor(self);
    self->blas = hbf_blas_use_one_thread();
    if (!find_kernel(self))
        return false;
    size_t choice = 0;
    while (SPINS[choice].kernel && strcmp(SPINS[choice].kernel, self->kernel) != 0)
        choice++;

    float sink[17] = {0.5F};
    void *pool = allocate(POOL_BYTES, 1);
    if (!pool)
        return false;
    memset(pool, 1, POOL_BYTES); /* untouched pages would all be one page of zeros */
    timing times[2];
    const bool ok =
        race((contender[]){{SPINS[choice].spin, sink}, {copy_half, pool}}, 0.2, 0.01, times);
    free(pool);
    if (ok) {
        self->peak_gflops = 2e-3 * SUMS * STEPS * SPINS[choice].lanes / times[0].median_us;
        self->memcpy_gb_s = 1e-3 * POOL_BYTES / times[1].median_us;
    }
    return ok;
}
