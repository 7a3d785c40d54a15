/* Single entries of a matrix in the kernels' column form; see hbf_column_height. */
#ifndef HBF_ANALOG_COLUMNS_H
#define HBF_ANALOG_COLUMNS_H

#include "core/arena.h"
#include "kernels/kernel.h"

static inline float *hbf_columns_take(hbf_arena *arena, unsigned height, unsigned count)
{
    return hbf_arena_take(arena, (size_t)2 * height * count, sizeof(float));
}

static inline zcomplex hbf_columns_get(const float *columns, unsigned height, unsigned row,
                                       unsigned column)
{
    const float *at = columns + (size_t)2 * height * column + row;
    return make_complex(at[0], at[height]);
}

static inline void hbf_columns_set(float *columns, unsigned height, unsigned row, unsigned column,
                                   zcomplex value)
{
    float *at = columns + (size_t)2 * height * column + row;
    at[0] = (float)creal(value);
    at[height] = (float)cimag(value);
}

#endif
