/* What the reader of each file format gives: where a dense array's numbers lie in a file. */
#ifndef TOOLS_STORED_ARRAY_H
#define TOOLS_STORED_ARRAY_H

#include <stdbool.h>
#include <stddef.h>

enum { MAX_RANK = 8, TYPE_NAME_BYTES = 32, ARRAY_TEXT_BYTES = 256 };

typedef enum number_kind {
    NUMBER_NONE = 0, /* text, cells and the like: only `type_name` and the shape are known */
    NUMBER_FLOAT,
    NUMBER_SIGNED,
    NUMBER_UNSIGNED,
} number_kind;

typedef struct stored_array {
    number_kind kind;
    char type_name[TYPE_NAME_BYTES];
    size_t part_size; /* bytes of a real number */
    bool swapped;     /* not in this machine's byte order */
    unsigned rank;
    size_t shape[MAX_RANK];
    bool loose_rank; /* as in MATLAB, where axes of size 1 at the end come and go */

    /* In bytes. */
    size_t offset, size;
    size_t strides[MAX_RANK];
    size_t imaginary_stride; /* from a real part to its imaginary one; 0 in a real array */
} stored_array;

typedef enum array_layout {
    LAYOUT_C,       /* the last axis is the fastest */
    LAYOUT_FORTRAN, /* the first one is */
    LAYOUT_MATLAB,  /* the same, with all real parts before all imaginary ones */
} array_layout;

/* From the kind, the part size and the shape, fills in the type's name, the strides and the size.
 * False if the size is more than a file can have. */
bool stored_array_lay_out(stored_array *self, bool is_complex, array_layout layout);

/* Whether it is real, with a last axis that can be a real and an imaginary part. */
bool stored_array_has_pairs(const stored_array *self);

/* As in "complex128 (32, 2048)". Returns `text`. */
const char *stored_array_text(const stored_array *self, char text[ARRAY_TEXT_BYTES]);

#endif
