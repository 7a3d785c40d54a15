#include "sim/results.h"

#include "sim/plot.h"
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

bool open_result_file(output_file *file, const char *folder, const char *name, const char *ending)
{
    char whole[NAME_MAX];
    snprintf(whole, sizeof whole, "%s.%s", name, ending);
    return output_file_open(file, folder, whole);
}

bool publish_result_files(output_file *first, output_file *second)
{
    if (!output_file_finish(first) || !output_file_finish(second) || !output_file_publish(first) ||
        !output_file_publish(second))
        return false;
    fputs("\nwrote ", stdout);
    print_escaped(stdout, first->path);
    fputs(" and ", stdout);
    print_escaped(stdout, second->path);
    putchar('\n');
    return true;
}

int results_produce(const results *self, const monte_carlo *job, const char *folder)
{
    const size_t count = (size_t)self->curve_count * self->points.count;
    statistic *values = allocate(count, sizeof *values);
    output_file csv = {0}, svg = {0};
    bool ok = values && open_result_file(&csv, folder, self->name, "csv") &&
              open_result_file(&svg, folder, self->name, "svg") &&
              monte_carlo_run(job, self->name, count, values);
    if (ok) {
        print_table(self, values);
        write_csv(csv.stream, self, values);
        write_plot(svg.stream, self, values);
        ok = publish_result_files(&csv, &svg);
    }
    output_file_discard(&csv);
    output_file_discard(&svg);
    free(values);
    return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}
