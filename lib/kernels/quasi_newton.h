/* The vector work of L-BFGS (Nocedal, "Updating Quasi-Newton Matrices with Limited Storage"). */
#ifndef HBF_KERNELS_QUASI_NEWTON_H
#define HBF_KERNELS_QUASI_NEWTON_H

#include "kernels/kernel.h"
#include "kernels/vector.h"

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

INLINE float dot(size_t vectors, const vec *a, const vec *b)
{
    vec sum = {0};
    for (size_t i = 0; i < vectors; i++)
        sum += a[i] * b[i];
    return sum_of_lanes(sum);
}

INLINE void add_multiple(size_t vectors, float factor, const float *a, vec *sum)
{
    for (size_t i = 0; i < vectors; i++)
        sum[i] += factor * ((const vec *)a)[i];
}

/* Makes `step`, the memory's free slot, its newest pair, unless the curvature has the wrong sign.
 */
static void remember(hbf_curvature *memory, const float *old_slope, const float *new_slope)
{
    const size_t vectors = memory->size / LANES;
    const unsigned slot = memory->next;
    vec *change = (vec *)memory->change[slot];
    for (size_t i = 0; i < vectors; i++)
        change[i] = ((const vec *)old_slope)[i] - ((const vec *)new_slope)[i];
    const float curvature = dot(vectors, (const vec *)memory->step[slot], change);
    if (!(curvature > 1e-25F)) {
        memory->count = 0;
        return;
    }
    memory->per_curvature[slot] = 1 / curvature;
    memory->next = (slot + 1) % HBF_CURVATURE_SLOTS;
    memory->count += memory->count < HBF_CURVATURE_SLOTS - 1;
}

/* The two-loop recursion, into the memory's free slot. `reach` is the first guess at the inverse
 * curvature of each phase. */
static void propose(hbf_curvature *memory, const float *slope, const float *reach)
{
    const size_t vectors = memory->size / LANES;
    vec *step = (vec *)memory->step[memory->next];
    for (size_t i = 0; i < vectors; i++)
        step[i] = ((const vec *)slope)[i];

    float along[HBF_CURVATURE_SLOTS];
    float scale = 1;
    for (unsigned age = 1; age <= memory->count; age++) {
        const unsigned slot = (memory->next + HBF_CURVATURE_SLOTS - age) % HBF_CURVATURE_SLOTS;
        const vec *change = (const vec *)memory->change[slot];
        along[age] =
            memory->per_curvature[slot] * dot(vectors, (const vec *)memory->step[slot], step);
        add_multiple(vectors, -along[age], memory->change[slot], step);
        if (age == 1) {
            vec sum = {0};
            for (size_t i = 0; i < vectors; i++)
                sum += change[i] * change[i] * ((const vec *)reach)[i];
            scale = 1 / (memory->per_curvature[slot] * sum_of_lanes(sum));
        }
    }
    for (size_t i = 0; i < vectors; i++)
        step[i] *= scale * ((const vec *)reach)[i];
    for (unsigned age = memory->count; age >= 1; age--) {
        const unsigned slot = (memory->next + HBF_CURVATURE_SLOTS - age) % HBF_CURVATURE_SLOTS;
        const float back =
            memory->per_curvature[slot] * dot(vectors, (const vec *)memory->change[slot], step);
        add_multiple(vectors, along[age] - back, memory->step[slot], step);
    }
}

#endif
