/* Curves over an x axis, each point a mean with its 95% interval: measured, shown and saved. */
#ifndef TOOLS_SIM_RESULTS_H
#define TOOLS_SIM_RESULTS_H

#include "common/lists.h"
#include "files/output_file.h"
#include "sim/monte_carlo.h"

enum { MAX_CURVES = 48, MAX_PANELS = 3, LABEL_BYTES = 64, CAPTION_BYTES = 256 };

typedef enum axis_scale {
    AXIS_LINEAR,
    AXIS_LOG,   /* every value is above 0 */
    AXIS_STEPS, /* evenly spaced whatever the values, which may end with INFINITY */
} axis_scale;

typedef struct axis {
    const char *column; /* in the CSV, as "snr_db" */
    const char *title;  /* with its unit, as "SNR (dB)" */
    axis_scale scale;   /* of x; y is linear */
} axis;

#define SNR_AXIS ((axis){.column = "snr_db", .title = "SNR (dB)"})
#define SUM_RATE_AXIS ((axis){.column = "sum_rate", .title = "Sum rate (bit/s/Hz)"})

/* A colour has its own marker too, so that curves stay apart in grey. */
typedef enum curve_colour {
    COLOUR_RED,
    COLOUR_BLUE,
    COLOUR_BLACK,
    COLOUR_ORANGE,
    COLOUR_YELLOW,
    COLOUR_GREEN,
    COLOUR_SKY,
    COLOUR_PURPLE,
    COLOUR_COUNT,
} curve_colour;

typedef enum curve_dash { DASH_SOLID, DASH_DASHED, DASH_DOTTED } curve_dash;

typedef struct curve {
    char label[LABEL_BYTES]; /* curves in different panels may share one, and its legend entry */
    curve_colour colour;
    curve_dash dash;
    unsigned panel;
    bool in_every_panel; /* a reference, such as a bound */
} curve;

typedef struct results {
    const char *name; /* of the files, without an ending */
    const char *title;
    char caption[CAPTION_BYTES]; /* the set-up, in a line under the title */
    axis x, y;
    number_list points;
    /* If set, the title of a second row of panels: each curve in percent of the first. */
    const char *share_title;

    /* Panels stand side by side and share their axes. Leave these NULL for a single one. */
    const char *panel_column; /* in the CSV, as "connection" */
    const char *panels[MAX_PANELS];

    unsigned curve_count;
    curve curves[MAX_CURVES];
} results;

/* Appends a solid curve in the first panel. There must be room for it. */
PRINTF_LIKE(3) curve *results_add(results *self, curve_colour colour, const char *format, ...);

/* Runs a job whose trials write samples[curve][point], prints the table, and writes NAME.csv and
 * NAME.svg into a folder, both or neither. Returns the exit status. */
int results_produce(const results *self, const monte_carlo *job, const char *folder);

/* Its steps, for results of another shape. Open the files before the work, so that a wrong folder
 * wastes none. Publishing says where they are. */
bool open_result_file(output_file *file, const char *folder, const char *name, const char *ending);
bool publish_result_files(output_file *first, output_file *second);

#endif
