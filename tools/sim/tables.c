#include "sim/tables.h"

#include <math.h>
#include <string.h>
#include <sys/param.h>

enum { PAGE_WIDTH = 100, LEAST_CELL_WIDTH = 6 };

static const char *panel_of(const results *table, const curve *row)
{
    return row->in_every_panel || !table->panel_column ? "" : table->panels[row->panel];
}

const char *row_name(const results *table, const curve *row, char name[ROW_NAME_BYTES])
{
    const char *panel = panel_of(table, row);
    snprintf(name, ROW_NAME_BYTES, "%s%s%.*s", panel, *panel ? ": " : "", LABEL_BYTES, row->label);
    return name;
}

typedef struct widths {
    int name, cell;
} widths;

static widths measure_columns(const results *table)
{
    widths width = {(int)strlen(table->x.title), LEAST_CELL_WIDTH};
    char name[ROW_NAME_BYTES];
    for (const curve *row = table->curves; row < table->curves + table->curve_count; row++)
        width.name = MAX(width.name, (int)strlen(row_name(table, row, name)));
    for (unsigned point = 0; point < table->points.count; point++)
        width.cell = MAX(width.cell, snprintf(NULL, 0, "%g", table->points.values[point]));
    return width;
}

static void print_cell(widths width, double value)
{
    if (isnan(value))
        printf(" %*s", width.cell, "-");
    else
        printf(" %*.2f", width.cell, value);
}

/* The points from `first` to before `end`. */
static void print_columns(const results *table, const statistic *values, widths width,
                          unsigned first, unsigned end)
{
    printf("\n%-*s", width.name, table->x.title);
    for (unsigned point = first; point < end; point++)
        printf(" %*g", width.cell, table->points.values[point]);
    printf(" %*s\n", width.cell, "+/-");
    for (unsigned index = 0; index < table->curve_count; index++) {
        char name[ROW_NAME_BYTES];
        double margin = NAN;
        printf("%-*s", width.name, row_name(table, &table->curves[index], name));
        for (unsigned point = first; point < end; point++) {
            const statistic *value = &values[index * table->points.count + point];
            print_cell(width, value->count > 0 ? value->mean : NAN);
            margin = fmax(margin, statistic_margin(value));
        }
        print_cell(width, margin);
        putchar('\n');
    }
}

void print_table(const results *table, const statistic *values)
{
    printf("%s\n%s\n%s: means, and each row's widest 95%% interval\n", table->title, table->caption,
           table->y.title);
    const widths width = measure_columns(table);
    const unsigned points = table->points.count;
    const unsigned room = (unsigned)MAX(1, (PAGE_WIDTH - width.name) / (width.cell + 1) - 1);
    for (unsigned first = 0; first < points; first += room)
        print_columns(table, values, width, first, MIN(first + room, points));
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

void write_csv_curve(FILE *stream, const results *table, const curve *row)
{
    if (table->panel_column)
        write_text(stream, panel_of(table, row));
    write_text(stream, row->label);
}

void write_csv_statistic(FILE *stream, const statistic *value)
{
    write_number(stream, value->count > 0 ? value->mean : NAN);
    write_number(stream, value->mean - statistic_margin(value));
    write_number(stream, value->mean + statistic_margin(value));
    fprintf(stream, "%u\n", value->count);
}

void write_csv(FILE *stream, const results *table, const statistic *values)
{
    if (table->panel_column)
        write_text(stream, table->panel_column);
    fprintf(stream, "curve,%s,%s,ci95_low,ci95_high,trials\n", table->x.column, table->y.column);
    for (const curve *row = table->curves; row < table->curves + table->curve_count; row++) {
        for (unsigned point = 0; point < table->points.count; point++) {
            write_csv_curve(stream, table, row);
            write_number(stream, table->points.values[point]);
            write_csv_statistic(stream, values++);
        }
    }
}
