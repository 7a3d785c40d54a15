/* The memory of one object: taken piece by piece at creation, checked once, freed together. */
#ifndef HBF_CORE_ARENA_H
#define HBF_CORE_ARENA_H

#include "core/numeric.h"

typedef struct hbf_arena {
    void *newest;
    bool failed;
} hbf_arena;

/* Zeroed and aligned for any vector. Returns NULL and sets `failed` when memory runs out. */
void *hbf_arena_take(hbf_arena *arena, size_t count, size_t size);

/* A matrix with slack after it: OpenBLAS 0.3.21's complex gemv, which LAPACK calls, reads one
 * stride past its operands. */
zcomplex *hbf_arena_matrix(hbf_arena *arena, size_t rows, size_t columns);

/* By value, so that the arena may lie in memory that it owns. */
void hbf_arena_free(hbf_arena arena);

#endif
