/* From values to places along a plot's axis, and the ticks that label it. */
#ifndef TOOLS_SIM_SCALE_H
#define TOOLS_SIM_SCALE_H

#include "sim/results.h"

enum { MAX_TICKS = 16 };

typedef struct scale {
    axis_scale kind;
    const number_list *points; /* for AXIS_STEPS */
    double low, high;          /* the ends: values, logarithms or indices, as the kind has it */
    unsigned tick_count;
    double ticks[MAX_TICKS];
} scale;

/* From end to end of the points, which must outlive it, with at most `room` ticks. */
scale scale_of_points(axis_scale kind, const number_list *points, unsigned room);

/* A linear one over a range, which may be empty. */
scale scale_around(double least, double most, unsigned room);

/* 0 at the low end and 1 at the high end. */
double scale_place(const scale *self, double value);

#endif
