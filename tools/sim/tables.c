#include "sim/tables.h"

#include <math.h>
#include <string.h>

enum { PAGE_WIDTH = 100, CELL_WIDTH = 8 };

static const char *panel_of(const results *table, const curve *row)
{
    return row->in_every_panel || !table->panel_column ? "" : table->panels[row->panel];
}

static const char *row_name(const results *table, const curve *row, char name[2 * LABEL_BYTES])
{
    const char *panel = panel_of(table, row);
    snprintf(name, 2 * LABEL_BYTES, "%s%s%s", panel, *panel ? ": " : "", row->label);
    return name;
}

static void print_cell(double value)
{
    if (isnan(value))
        printf(" %*s", CELL_WIDTH - 1, "-");
    else
        printf(" %*.2f", CELL_WIDTH - 1, value);
}

/* The points from `first` to before `end`. */
static void print_columns(const results *table, const statistic *values, int name_width,
                          unsigned first, unsigned end)
{
    printf("\n%-*s", name_width, table->x.title);
    for (unsigned point = first; point < end; point++)
        printf(" %*g", CELL_WIDTH - 1, table->points.values[point]);
    printf("%*s\n", CELL_WIDTH, "+/-");
    for (unsigned index = 0; index < table->curve_count; index++) {
        char name[2 * LABEL_BYTES];
        double margin = NAN;
        printf("%-*s", name_width, row_name(table, &table->curves[index], name));
        for (unsigned point = first; point < end; point++) {
            const statistic *value = &values[index * table->points.count + point];
            print_cell(value->count > 0 ? value->mean : NAN);
            margin = fmax(margin, statistic_margin(value));
        }
        print_cell(margin);
        putchar('\n');
    }
}

void print_table(const results *table, const statistic *values)
{
    int name_width = (int)strlen(table->x.title);
    for (unsigned index = 0; index < table->curve_count; index++) {
        char name[2 * LABEL_BYTES];
        const int width = (int)strlen(row_name(table, &table->curves[index], name));
        name_width = width > name_width ? width : name_width;
    }
    printf("%s\n%s\n%s: means, and each row's widest 95%% interval\n", table->title, table->caption,
           table->y.title);

    const unsigned points = table->points.count;
    const unsigned room = (unsigned)fmax(2, (double)(PAGE_WIDTH - name_width) / CELL_WIDTH) - 1;
    for (unsigned first = 0; first < points; first += room)
        print_columns(table, values, name_width, first,
                      first + room < points ? first + room : points);
}

static void write_text(FILE *stream, const char *text)
{
    const char *quote = strpbrk(text, ",\"\n") ? "\"" : "";
    fputs(quote, stream);
    for (; *text; text++) {
        if (*text == '"')
            fputc('"', stream);
        fputc(*text, stream);
    }
    fprintf(stream, "%s,", quote);
}

static void write_number(FILE *stream, double value)
{
    if (!isnan(value))
        fprintf(stream, "%.9g", value);
    fputc(',', stream);
}

void write_csv(FILE *stream, const results *table, const statistic *values)
{
    if (table->panel_column)
        write_text(stream, table->panel_column);
    fprintf(stream, "curve,%s,%s,ci95_low,ci95_high,trials\n", table->x.column, table->y.column);
    for (const curve *row = table->curves; row < table->curves + table->curve_count; row++) {
        for (unsigned point = 0; point < table->points.count; point++, values++) {
            if (table->panel_column)
                write_text(stream, panel_of(table, row));
            write_text(stream, row->label);
            write_number(stream, table->points.values[point]);
            write_number(stream, values->count > 0 ? values->mean : NAN);
            write_number(stream, values->mean - statistic_margin(values));
            write_number(stream, values->mean + statistic_margin(values));
            fprintf(stream, "%u\n", values->count);
        }
    }
}
