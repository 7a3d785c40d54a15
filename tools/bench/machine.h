/* What one core of this machine can do at best. */
#ifndef TOOLS_BENCH_MACHINE_H
#define TOOLS_BENCH_MACHINE_H

#include <stdbool.h>

/* The channels that a case cycles through fill about this much, and memcpy is timed on as much. */
enum { POOL_BYTES = 16 << 20 };

typedef struct machine {
    char processor[128];
    const char *kernel, *blas;
    double peak_gflops; /* single precision, in the kernel's instruction set */
    double memcpy_gb_s; /* bytes read plus bytes written */
} machine;

/* False after an error has been printed. */
bool machine_measure(machine *self);

#endif
