#include "sim/scale.h"

#include <math.h>

/* Keeps a tick that rounding has put just beyond an end. */
static const double HAIR = 1e-9;

/* The least of 1, 2 and 5 times a power of ten that is not below `rough`. */
static double round_step(double rough)
{
    const double decade = pow(10, floor(log10(rough)));
    const double digits = rough / decade - HAIR;
    return decade * (digits <= 1 ? 1 : digits <= 2 ? 2 : digits <= 5 ? 5 : 10);
}

static void add_tick(scale *self, double value)
{
    if (self->tick_count < MAX_TICKS)
        self->ticks[self->tick_count++] = value == 0 ? 0 : value; /* not -0 */
}

static void add_multiples(scale *self, double step, double least, double most)
{
    const double first = ceil(least / step - HAIR), last = floor(most / step + HAIR);
    for (unsigned index = 0; index < MAX_TICKS && first + index <= last; index++)
        add_tick(self, (first + index) * step);
}

/* Powers of ten, with their doubles and fivefolds if there is room. */
static void add_decades(scale *self, unsigned room)
{
    static const double DIGITS[] = {1, 2, 5};
    const double decades = self->high - self->low;
    const unsigned digits = 3 * decades < room ? 3 : 1;
    const int stride = (int)ceil(decades / room);
    for (int power = (int)floor(self->low); power <= self->high + HAIR; power += stride) {
        for (unsigned digit = 0; digit < digits; digit++) {
            const double value = DIGITS[digit] * pow(10, power);
            if (fabs(scale_place(self, value) - 0.5) <= 0.5 + HAIR)
                add_tick(self, value);
        }
    }
}

static double position(const scale *self, double value)
{
    if (self->kind != AXIS_STEPS)
        return self->kind == AXIS_LOG ? log10(value) : value;
    unsigned index = 0;
    while (index + 1 < self->points->count && self->points->values[index] < value)
        index++;
    return index;
}

scale scale_of_points(axis_scale kind, const number_list *points, unsigned room)
{
    scale self = {.kind = kind, .points = points};
    self.low = position(&self, points->values[0]);
    self.high = position(&self, points->values[points->count - 1]);
    if (kind == AXIS_LINEAR && self.high > self.low)
        add_multiples(&self, round_step((self.high - self.low) / (room - 1)), self.low, self.high);
    if (kind == AXIS_LOG && self.high > self.low)
        add_decades(&self, room);
    if (self.tick_count >= 2)
        return self;

    /* The points themselves, thinned from the last. */
    const unsigned stride = (points->count + room - 1) / room;
    self.tick_count = 0;
    for (unsigned index = (points->count - 1) % stride; index < points->count; index += stride)
        add_tick(&self, points->values[index]);
    return self;
}

scale scale_around(double least, double most, unsigned room)
{
    if (!(most > least)) {
        least = isfinite(least) ? least : 0;
        most = least + fmax(1, fabs(least));
    }
    scale self = {.low = least, .high = most};
    add_multiples(&self, round_step((most - least) / (room - 1)), least, most);
    return self;
}

double scale_place(const scale *self, double value)
{
    return self->high > self->low ? (position(self, value) - self->low) / (self->high - self->low)
                                  : 0.5;
}
