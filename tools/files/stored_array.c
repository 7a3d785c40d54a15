#include "files/stored_array.h"

#include <limits.h>
#include <stdint.h>
#include <stdio.h>

bool stored_array_lay_out(stored_array *self, bool is_complex, array_layout layout)
{
    static const char *const KINDS[] = {
        [NUMBER_FLOAT] = "float", [NUMBER_SIGNED] = "int", [NUMBER_UNSIGNED] = "uint"};
    const size_t bits = self->part_size * CHAR_BIT, parts = is_complex ? 2 : 1;
    if (is_complex && self->kind == NUMBER_FLOAT)
        snprintf(self->type_name, sizeof self->type_name, "complex%zu", 2 * bits);
    else
        snprintf(self->type_name, sizeof self->type_name, "%s%s%zu", is_complex ? "complex " : "",
                 KINDS[self->kind], bits);

    const bool split = layout == LAYOUT_MATLAB;
    size_t bytes = split ? self->part_size : parts * self->part_size;
    for (unsigned step = 0; step < self->rank; step++) {
        const unsigned axis = layout == LAYOUT_C ? self->rank - 1 - step : step;
        self->strides[axis] = bytes;
        if (__builtin_mul_overflow(bytes, self->shape[axis], &bytes) || bytes > PTRDIFF_MAX / 2)
            return false;
    }
    self->imaginary_stride = !is_complex ? 0 : split ? bytes : self->part_size;
    self->size = split ? parts * bytes : bytes;
    return true;
}

bool stored_array_has_pairs(const stored_array *self)
{
    return self->kind != NUMBER_NONE && self->imaginary_stride == 0 && self->rank > 0 &&
           self->shape[self->rank - 1] == 2;
}

const char *stored_array_text(const stored_array *self, char text[ARRAY_TEXT_BYTES])
{
    _Static_assert(ARRAY_TEXT_BYTES > TYPE_NAME_BYTES + MAX_RANK * sizeof ", 18446744073709551615",
                   "any shape fits");
    int used = snprintf(text, ARRAY_TEXT_BYTES, "%s", self->type_name);
    for (unsigned axis = 0; axis < self->rank; axis++)
        used += snprintf(text + used, (size_t)(ARRAY_TEXT_BYTES - used), "%s%zu%s",
                         axis ? ", " : " (", self->shape[axis], axis + 1 == self->rank ? ")" : "");
    return text;
}
