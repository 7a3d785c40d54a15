/* The vector work of L-BFGS (Nocedal, "Updating Quasi-Newton Matrices with Limited Storage"). */
#ifndef HBF_KERNELS_QUASI_NEWTON_H
#define HBF_KERNELS_QUASI_NEWTON_H

#include "kernels/kernel.h"
#include "kernels/vector.h"

/* Adds factor times `addend` to `sum`, and returns the product of the result with `other`. */
INLINE float add_then_dot(size_t vectors, float factor, const float *addend, vec *sum,
                          const float *other)
{
    vec totals[4] = {0};
    size_t at = 0;
    for (; at + 4 <= vectors; at += 4) {
        FOR_EACH (i, 4) {
            sum[at + i] += factor * ((const vec *)addend)[at + i];
            totals[i] += sum[at + i] * ((const vec *)other)[at + i];
        }
    }
    for (; at < vectors; at++) {
        sum[at] += factor * ((const vec *)addend)[at];
        totals[0] += sum[at] * ((const vec *)other)[at];
    }
    return sum_of_lanes((totals[0] + totals[1]) + (totals[2] + totals[3]));
}

/* Makes `step`, the memory's free slot, its newest pair, unless the curvature has the wrong sign.
 */
static void remember(hbf_curvature *memory, const float *old_slope, const float *new_slope)
{
    const size_t vectors = memory->size / LANES;
    const unsigned slot = memory->next;
    vec *change = (vec *)memory->change[slot];
    for (size_t i = 0; i < vectors; i++)
        change[i] = ((const vec *)old_slope)[i];
    const float curvature = add_then_dot(vectors, -1, new_slope, change, memory->step[slot]);
    if (!(curvature > 1e-25F)) {
        memory->count = 0;
        return;
    }
    memory->per_curvature[slot] = 1 / curvature;
    memory->next = (slot + 1) % HBF_CURVATURE_SLOTS;
    memory->count += memory->count < HBF_CURVATURE_SLOTS - 1;
}

INLINE unsigned slot_of_age(const hbf_curvature *memory, unsigned age)
{
    return memory->next >= age ? memory->next - age : memory->next + HBF_CURVATURE_SLOTS - age;
}

/* The two-loop recursion, into the memory's free slot. `reach` is the first guess at the inverse
 * curvature of each phase. */
static void propose(hbf_curvature *memory, const float *slope, const float *reach)
{
    const size_t vectors = memory->size / LANES;
    vec *step = (vec *)memory->step[memory->next];
    for (size_t i = 0; i < vectors; i++)
        step[i] = ((const vec *)slope)[i];

    /* Each pass finishes one pair's correction and begins the next one's. */
    float along[HBF_CURVATURE_SLOTS];
    float factor = 0, scale = 1;
    const float *addend = slope;
    for (unsigned age = 1; age <= memory->count; age++) {
        const unsigned slot = slot_of_age(memory, age);
        along[age] = memory->per_curvature[slot] *
                     add_then_dot(vectors, factor, addend, step, memory->step[slot]);
        factor = -along[age];
        addend = memory->change[slot];
    }
    if (memory->count > 0) {
        const vec *change = (const vec *)memory->change[slot_of_age(memory, 1)];
        vec sum = {0};
        for (size_t i = 0; i < vectors; i++)
            sum += change[i] * change[i] * ((const vec *)reach)[i];
        scale = 1 / (memory->per_curvature[slot_of_age(memory, 1)] * sum_of_lanes(sum));
    }
    for (size_t i = 0; i < vectors; i++)
        step[i] = (step[i] + factor * ((const vec *)addend)[i]) * scale * ((const vec *)reach)[i];
    factor = 0;
    for (unsigned age = memory->count; age >= 1; age--) {
        const unsigned slot = slot_of_age(memory, age);
        factor = along[age] - memory->per_curvature[slot] *
                                  add_then_dot(vectors, factor, addend, step, memory->change[slot]);
        addend = memory->step[slot];
    }
    for (size_t i = 0; i < vectors; i++)
        step[i] += factor * ((const vec *)addend)[i];
}

#endif
