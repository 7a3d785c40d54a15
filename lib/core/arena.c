#include "core/arena.h"

#include <stdlib.h>
#include <string.h>

enum { ALIGNMENT = 64 };

/* Each piece is preceded by one aligned slot that links to the piece before. Zeroing also faults
 * the pages in, so that the first block is no slower than the rest. */
void *hbf_arena_take(hbf_arena *arena, size_t count, size_t size)
{
    const size_t bytes = ALIGNMENT + count * size;
    void *piece = NULL;
    if (posix_memalign(&piece, ALIGNMENT, bytes) != 0) {
        arena->failed = true;
        return NULL;
    }
    memset(piece, 0, bytes);
    *(void **)piece = arena->newest;
    arena->newest = piece;
    return (char *)piece + ALIGNMENT;
}

zcomplex *hbf_arena_matrix(hbf_arena *arena, size_t rows, size_t columns)
{
    return hbf_arena_take(arena, rows * (columns + 1) + 8, sizeof(zcomplex));
}

void hbf_arena_free(hbf_arena arena)
{
    while (arena.newest) {
        void *piece = arena.newest;
        arena.newest = *(void **)piece;
        free(piece);
    }
}
