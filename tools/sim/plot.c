#include "sim/plot.h"

#include "sim/scale.h"

#include <math.h>
#include <string.h>

/* In pixels. A character is as wide as in the widest of the usual sans-serif fonts. */
enum {
    WIDTH = 900,
    LEFT = 64,
    RIGHT = 20,
    TOP = 64,
    PANEL_GAP = 36,
    PANEL_TITLE = 20,
    ROW_GAP = 20,
    AXIS_TITLE = 42,
    LEGEND_LINE = 20,
    LEGEND_SAMPLE = 36,
    LEGEND_COLUMN = 130, /* at the least */
    CHARACTER = 7,
    MARKER_RADIUS = 4,
    END_ROOM = 10, /* between a frame and the outermost points */
    TICK_ROOM = 34,
};

enum { MOST_MARKED_POINTS = 32 };

/* Okabe and Ito's colours, which colour-blind readers tell apart; the yellow is darkened. The
 * diamond is large enough to show around a circle, since Hui often coincides with `refined`. */
static const struct {
    const char *colour, *marker;
} STYLES[COLOUR_COUNT] = {
    [COLOUR_RED] = {"#d55e00", "M-3 0a3 3 0 1 0 6 0a3 3 0 1 0-6 0"},
    [COLOUR_BLUE] = {"#0072b2", "M-3-3h6v6h-6z"},
    [COLOUR_BLACK] = {"#000", "M-1 0a1 1 0 1 0 2 0a1 1 0 1 0-2 0"},
    [COLOUR_ORANGE] = {"#e69f00", "M0 4 4-3h-8z"},
    [COLOUR_YELLOW] = {"#8a8000", "M0-4 4 3h-8z"},
    [COLOUR_GREEN] = {"#009e73", "M0-6 6 0 0 6-6 0z"},
    [COLOUR_SKY] = {"#56b4e9", "M-3-3 3 3M-3 3 3-3"},
    [COLOUR_PURPLE] = {"#cc79a7", "M0-4v8M-4 0h8M-3-3 3 3M-3 3 3-3"},
};

static const char *const DASHES[] = {[DASH_SOLID] = "",
                                     [DASH_DASHED] = " stroke-dasharray=\"6 4\"",
                                     [DASH_DOTTED] = " stroke-dasharray=\"2 3\""};

typedef struct plot {
    FILE *stream;
    const results *table;
    const statistic *values;
    unsigned panels;
    double panel_width;
    scale x;
} plot;

/* A row of panels. */
typedef struct row {
    double top, height;
    bool shares; /* it shows percentages of the first curve, and each panel has its own scale */
    bool is_last;
    scale y;
} row;

static void write_text(const plot *self, double x, double y, const char *style, const char *text)
{
    fprintf(self->stream, "<text x=\"%.0f\" y=\"%.0f\"%s>", x, y, style);
    for (; *text; text++) {
        if (strchr("&<>", *text))
            fprintf(self->stream, "&#%d;", *text);
        else
            fputc(*text, self->stream);
    }
    fputs("</text>\n", self->stream);
}

static void write_tick(const plot *self, double x, double y, const char *style, double value)
{
    char text[32];
    snprintf(text, sizeof text, "%g", value);
    write_text(self, x, y, style, isinf(value) ? "\xE2\x88\x9E" : text);
}

static double panel_left(const plot *self, unsigned panel)
{
    return LEFT + panel * (self->panel_width + PANEL_GAP);
}

static double x_at(const plot *self, unsigned panel, double value)
{
    return panel_left(self, panel) + END_ROOM +
           (self->panel_width - 2 * END_ROOM) * scale_place(&self->x, value);
}

static double y_at(const row *band, double value)
{
    return band->top + band->height * (1 - scale_place(&band->y, value));
}

/* Not finite where there is nothing to draw. */
static double shown_value(const plot *self, const row *band, unsigned index, unsigned point)
{
    const statistic *value = &self->values[index * self->table->points.count + point];
    if (value->count == 0)
        return NAN;
    return band->shares ? 100 * value->mean / self->values[point].mean : value->mean;
}

static double shown_margin(const plot *self, const row *band, unsigned index, unsigned point)
{
    const statistic *value = &self->values[index * self->table->points.count + point];
    return band->shares || value->count < 2 ? 0 : statistic_margin(value);
}

static bool is_in_panel(const curve *style, unsigned panel)
{
    return style->in_every_panel || style->panel == panel;
}

static scale fit_panel(const plot *self, const row *band, unsigned panel)
{
    double least = INFINITY, most = -INFINITY, least_mean = INFINITY;
    for (unsigned index = 0; index < self->table->curve_count; index++) {
        if (band->shares && !is_in_panel(&self->table->curves[index], panel))
            continue;
        for (unsigned point = 0; point < self->table->points.count; point++) {
            const double value = shown_value(self, band, index, point);
            if (!isfinite(value))
                continue;
            least_mean = fmin(least_mean, value);
            least = fmin(least, value - shown_margin(self, band, index, point));
            most = fmax(most, value + shown_margin(self, band, index, point));
        }
    }
    if (band->shares)
        least = fmin(least, 99); /* or rounding errors would fill the panel */
    /* Values that are all positive, and come near 0, start there. */
    const double room = (most - least) * END_ROOM / band->height;
    least = least_mean >= 0 && least < most / 5 ? 0 : least - room;
    return scale_around(least, most + room, (unsigned)(band->height / TICK_ROOM) + 2);
}

static void draw_frame(const plot *self, const row *band, unsigned panel)
{
    const double left = panel_left(self, panel), bottom = band->top + band->height;
    fputs("<path stroke=\"#e4e4e4\" d=\"", self->stream);
    for (unsigned tick = 0; tick < self->x.tick_count; tick++)
        fprintf(self->stream, "M%.1f %.0fV%.0f", x_at(self, panel, self->x.ticks[tick]), band->top,
                bottom);
    for (unsigned tick = 0; tick < band->y.tick_count; tick++)
        fprintf(self->stream, "M%.0f %.1fh%.0f", left, y_at(band, band->y.ticks[tick]),
                self->panel_width);
    fprintf(self->stream,
            "\"/>\n<path stroke=\"#777\" fill=\"none\" d=\"M%.0f %.0fh%.0fV%.0fH%.0fz\"/>\n", left,
            band->top, self->panel_width, bottom, left);

    for (unsigned tick = 0; (panel == 0 || band->shares) && tick < band->y.tick_count; tick++)
        write_tick(self, left - 6, y_at(band, band->y.ticks[tick]) + 4, " text-anchor=\"end\"",
                   band->y.ticks[tick]);
    if (!band->is_last)
        return;
    for (unsigned tick = 0; tick < self->x.tick_count; tick++)
        write_tick(self, x_at(self, panel, self->x.ticks[tick]), bottom + 16, "",
                   self->x.ticks[tick]);
    write_text(self, left + self->panel_width / 2, bottom + AXIS_TITLE - 6, " font-size=\"13\"",
               self->table->x.title);
}

/* Opens a path, up to its data. */
static void start_line(const plot *self, const curve *style, bool marked_ends)
{
    fprintf(self->stream, "<path class=\"c%d%s\"%s d=\"", style->colour, marked_ends ? " m" : "",
            DASHES[style->dash]);
}

static void draw_curve(const plot *self, const row *band, unsigned panel, unsigned index)
{
    const number_list *points = &self->table->points;
    const curve *style = &self->table->curves[index];
    start_line(self, style, true);
    bool joined = false; /* a line starts with a step of no length, which takes a marker */
    for (unsigned point = 0; point < points->count; point++) {
        const double value = shown_value(self, band, index, point);
        if (isfinite(value))
            fprintf(self->stream, "%c%.1f %.1f%s", joined ? 'L' : 'M',
                    x_at(self, panel, points->values[point]), y_at(band, value),
                    joined ? "" : "h0");
        joined = isfinite(value);
    }
    fputs("\"/>\n", self->stream);

    for (unsigned point = 0; point < points->count; point++) {
        const double value = shown_value(self, band, index, point);
        const double margin = shown_margin(self, band, index, point);
        const double top = y_at(band, value + margin);
        const double bottom = y_at(band, fmax(value - margin, band->y.low));
        if (bottom - top > 2 * MARKER_RADIUS)
            fprintf(self->stream, "<path stroke=\"%s\" d=\"M%.1f %.1fh6m-3 0V%.1fm-3 0h6\"/>\n",
                    STYLES[style->colour].colour, x_at(self, panel, points->values[point]) - 3, top,
                    bottom);
    }
}

static void draw_row(const plot *self, row band, const char *title)
{
    write_text(self, -(band.top + band.height / 2), 20,
               " transform=\"rotate(-90)\" font-size=\"13\"", title);
    for (unsigned panel = 0; panel < self->panels; panel++) {
        band.y = fit_panel(self, &band, panel);
        draw_frame(self, &band, panel);
        /* Backwards, so that the first curves lie on top. */
        for (unsigned index = self->table->curve_count; index-- > 0;)
            if (is_in_panel(&self->table->curves[index], panel))
                draw_curve(self, &band, panel, index);
    }
}

typedef struct legend {
    unsigned count, lines;
    double column_width;
    const curve *entries[MAX_CURVES];
} legend;

static legend lay_out_legend(const results *table)
{
    legend key = {.column_width = LEGEND_COLUMN};
    for (const curve *next = table->curves; next < table->curves + table->curve_count; next++) {
        unsigned entry = 0;
        while (entry < key.count && strcmp(key.entries[entry]->label, next->label) != 0)
            entry++;
        if (entry == key.count)
            key.entries[key.count++] = next;
        key.column_width =
            fmax(key.column_width, LEGEND_SAMPLE + CHARACTER * (double)(strlen(next->label) + 2));
    }
    key.lines = (unsigned)ceil(key.count / floor((WIDTH - LEFT - RIGHT) / key.column_width));
    return key;
}

static void draw_legend(const plot *self, const legend *key, double top)
{
    fputs("<g id=\"legend\" text-anchor=\"start\">\n", self->stream);
    for (unsigned entry = 0; entry < key->count; entry++) {
        const unsigned column = entry / key->lines, line = entry % key->lines;
        const double x = LEFT + column * key->column_width, y = top + line * LEGEND_LINE;
        start_line(self, key->entries[entry], false);
        fprintf(self->stream, "M%.0f %.0fh%dh%d\"/>\n", x, y, LEGEND_SAMPLE / 2, LEGEND_SAMPLE / 2);
        write_text(self, x + LEGEND_SAMPLE + CHARACTER, y + 4, "", key->entries[entry]->label);
    }
    fputs("</g>\n", self->stream);
}

/* Class cN is a line in colour N with markers on its corners, and class m adds one to its end. */
static void define_styles(const plot *self)
{
    const bool marked = self->table->points.count <= MOST_MARKED_POINTS;
    fputs("<style>\n", self->stream);
    for (int index = 0; index < COLOUR_COUNT; index++) {
        fprintf(self->stream, ".c%d{fill:none;stroke-width:1.6;stroke:%s}\n", index,
                STYLES[index].colour);
        if (marked)
            fprintf(self->stream, ".c%d{marker-mid:url(#m%d)}.c%d.m{marker-end:url(#m%d)}\n", index,
                    index, index, index);
    }
    fputs("</style>\n", self->stream);
    for (int index = 0; marked && index < COLOUR_COUNT; index++)
        fprintf(self->stream,
                "<marker id=\"m%d\" markerUnits=\"userSpaceOnUse\" overflow=\"visible\">"
                "<path fill=\"none\" stroke-width=\"1.3\" stroke=\"%s\" d=\"%s\"/></marker>\n",
                index, STYLES[index].colour, STYLES[index].marker);
}

static void draw_titles(const plot *self)
{
    const results *table = self->table;
    char style[128];
    write_text(self, WIDTH / 2.0, 26, " font-size=\"16\" font-weight=\"bold\"", table->title);
    snprintf(style, sizeof style, " fill=\"#555\" font-size=\"%.1f\"",
             fmin(12, 12.0 * WIDTH / CHARACTER / (double)(strlen(table->caption) + 1)));
    write_text(self, WIDTH / 2.0, 46, style, table->caption);
    for (unsigned panel = 0; table->panels[0] && panel < self->panels; panel++) {
        char title[2 * LABEL_BYTES];
        snprintf(title, sizeof title, "%s: %s", table->panel_column, table->panels[panel]);
        write_text(self, panel_left(self, panel) + self->panel_width / 2, TOP + PANEL_TITLE - 8,
                   " font-size=\"13\" font-weight=\"bold\"", title);
    }
}

void write_plot(FILE *stream, const results *table, const statistic *values)
{
    plot self = {.stream = stream, .table = table, .values = values, .panels = 1};
    while (self.panels < MAX_PANELS && table->panels[self.panels])
        self.panels++;
    self.panel_width = floor((double)(WIDTH - LEFT - RIGHT + PANEL_GAP) / self.panels) - PANEL_GAP;
    self.x = scale_of_points(table->x.scale, &table->points,
                             (unsigned)fmin(self.panel_width / TICK_ROOM + 1, MAX_TICKS - 4));

    const bool has_shares = table->share_title != NULL;
    const row means = {.top = TOP + (table->panels[0] ? PANEL_TITLE : 0),
                       .height = has_shares ? 290 : 380,
                       .is_last = !has_shares};
    const row shares = {
        .top = means.top + means.height + ROW_GAP, .height = 290, .shares = true, .is_last = true};
    const row *last = has_shares ? &shares : &means;
    const legend key = lay_out_legend(table);
    const double legend_top = last->top + last->height + AXIS_TITLE + LEGEND_LINE;
    const double height = legend_top + key.lines * LEGEND_LINE;

    fprintf(stream,
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%.0f\" "
            "viewBox=\"0 0 %d %.0f\" font-family=\"sans-serif\" font-size=\"12\" "
            "text-anchor=\"middle\">\n<rect width=\"100%%\" height=\"100%%\" fill=\"#fff\"/>\n",
            WIDTH, height, WIDTH, height);
    define_styles(&self);
    draw_titles(&self);
    draw_row(&self, means, table->y.title);
    if (has_shares)
        draw_row(&self, shares, table->share_title);
    draw_legend(&self, &key, legend_top);
    fputs("</svg>\n", stream);
}
