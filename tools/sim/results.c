#include "sim/results.h"

#include "files/output_file.h"
#include "sim/tables.h"

#include <assert.h>
#include <stdarg.h>
#include <stdlib.h>

curve *results_add(results *self, curve_colour colour, const char *format, ...)
{
    assert(self->curve_count < MAX_CURVES);
    curve *added = &self->curves[self->curve_count++];
    *added = (curve){.colour = colour};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(added->label, sizeof added->label, format, arguments);
    va_end(arguments);
    return added;
}

int results_produce(const results *self, const monte_carlo *job, const char *folder)
{
    const size_t count = (size_t)self->curve_count * self->points.count;
    statistic *values = allocate(count, sizeof *values);
    output_file csv = {0};
    char name[NAME_MAX];
    snprintf(name, sizeof name, "%s.csv", self->name);
    bool ok = values && output_file_open(&csv, folder, name) &&
              monte_carlo_run(job, self->name, count, values);
    if (ok) {
        print_table(self, values);
        write_csv(csv.stream, self, values);
        ok = output_file_finish(&csv) && output_file_publish(&csv);
    }
    output_file_discard(&csv);
    free(values);
    return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}
