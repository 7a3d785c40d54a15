#include "files/channel_file.h"

#include "common/entries.h"
#include "common/print.h"
#include "common/progress.h"
#include "common/waiting.h"
#include "files/array_file.h"
#include "files/array_window.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

const char *const GROUPING_NAMES[] = {
    [GROUPING_RUNS] = "runs", [GROUPING_NEIGHBOURS] = "neighbours", NULL};

struct channel_file {
    const char *path;
    channel_shape shape;
    char reading[VARIABLE_NAME_BYTES + 2 * ARRAY_TEXT_BYTES];

    array_file array;
    array_view view;
    array_window *windows[HBF_MAX_USERS]; /* one for each run of positions */

    unsigned grouping;
    hbf_complex *position; /* [subband][antenna]; NULL unless positions are grouped */
};

static bool open_array(channel_file *self, const channel_hints *hints)
{
    if (!array_file_open(&self->array, self->path, hints->variable, hints->shape))
        return false;
    const variable *content = &self->array.content;
    char title[PATH_MAX + VARIABLE_NAME_BYTES], text[ARRAY_TEXT_BYTES];
    snprintf(title, sizeof title, "%s%s%s", self->path, *content->name ? ": " : "", content->name);
    if (!axes_assign(title, &content->array, hints->axes, hints->users > 0, &self->view))
        return false;
    const size_t *sizes = self->view.sizes;
    self->shape = (channel_shape){.blocks = sizes[AXIS_BLOCK],
                                  .subbands = (unsigned)sizes[AXIS_SUBBAND],
                                  .users = (unsigned)sizes[AXIS_USER],
                                  .antennas = (unsigned)sizes[AXIS_ANTENNA]};
    snprintf(self->reading, sizeof self->reading, "%s, %s%s%s as %s", self->array.format,
             content->name, *content->name ? " " : "", stored_array_text(&content->array, text),
             hints->axes ? hints->axes : DEFAULT_AXES);
    return true;
}

static bool group_positions(channel_file *self, const channel_hints *hints)
{
    const size_t positions = self->shape.blocks;
    const unsigned users = hints->users;
    if (self->shape.users > 1)
        return FAIL("--users groups the positions of a single user, and %s has %u users in a block",
                    self->path, self->shape.users);
    if (positions < users)
        return FAIL("--users %u is more than the %zu positions in %s", users, positions,
                    self->path);
    if (positions % users > 0)
        print_warning("the last %zu of %zu positions fill no block of %u users, and are left out",
                      positions % users, positions, users);
    self->position = allocate(block_entries(&self->shape), sizeof *self->position);
    self->grouping = hints->grouping;
    self->shape.blocks = positions / users;
    self->shape.users = users;

    const size_t used = strlen(self->reading);
    const bool runs = self->grouping == GROUPING_RUNS;
    snprintf(self->reading + used, sizeof self->reading - used,
             "; user k of block b is position %zu %s", runs ? self->shape.blocks : users,
             runs ? "k + b" : "b + k");
    return self->position != NULL;
}

static bool open_windows(channel_file *self)
{
    const unsigned count =
        self->position && self->grouping == GROUPING_RUNS ? self->shape.users : 1;
    for (unsigned run = 0; run < count; run++) {
        self->windows[run] =
            array_window_open(self->array.data, &self->array.content.array, &self->view, count);
        if (!self->windows[run])
            return false;
    }
    return true;
}

channel_file *channel_file_open(const char *path, const channel_hints *hints)
{
    channel_file *self = allocate(1, sizeof *self);
    if (!self)
        return NULL;
    self->path = path;
    if (open_array(self, hints) && (hints->users == 0 || group_positions(self, hints)) &&
        open_windows(self))
        return self;
    channel_file_close(self);
    return NULL;
}

void channel_file_close(channel_file *self)
{
    if (!self)
        return;
    for (unsigned run = 0; run < HBF_MAX_USERS; run++)
        array_window_close(self->windows[run]);
    array_file_close(&self->array);
    free(self->position);
    free(self);
}

channel_shape channel_file_shape(const channel_file *self)
{
    return self->shape;
}

const char *channel_file_reading(const channel_file *self)
{
    return self->reading;
}

void channel_file_print(const channel_file *self)
{
    const channel_shape *shape = &self->shape;
    fputs("file           ", stdout);
    print_escaped(stdout, self->reading);
    printf("\nchannel        blocks %zu, subbands %u, users %u, antennas %u\n", shape->blocks,
           shape->subbands, shape->users, shape->antennas);
}

bool channel_file_read(channel_file *self, size_t block, hbf_complex *csi)
{
    if (!self->position)
        return array_window_read(self->windows[0], block, csi);
    const channel_shape *shape = &self->shape;
    for (unsigned user = 0; user < shape->users; user++) {
        const bool runs = self->grouping == GROUPING_RUNS;
        const size_t position = runs ? user * shape->blocks + block : block * shape->users + user;
        if (!array_window_read(self->windows[runs ? user : 0], position, self->position))
            return false;
        for (size_t subband = 0; subband < shape->subbands; subband++)
            memcpy(csi + (subband * shape->users + user) * shape->antennas,
                   self->position + subband * shape->antennas, shape->antennas * sizeof *csi);
    }
    return true;
}

bool channel_file_mean_power(channel_file *self, double *power)
{
    const size_t entries = block_entries(&self->shape);
    hbf_complex *csi = allocate(entries, sizeof *csi);
    bool ok = csi != NULL;
    double total = 0;
    size_t count = 0;
    progress bar = progress_start("measuring power", self->shape.blocks);
    for (size_t block = 0; ok && block < self->shape.blocks; block++) {
        ok = (!interrupted() || FAIL("interrupted")) && channel_file_read(self, block, csi);
        for (size_t index = 0; index < entries; index++) {
            const double entry = entry_power(csi[index]);
            total += isfinite(entry) ? entry : 0;
            count += isfinite(entry) != 0;
        }
        progress_update(&bar, block + 1);
    }
    progress_end(&bar);
    free(csi);
    *power = total > 0 ? total / (double)count : 0;
    return ok && (total > 0 || FAIL("%s holds no signal to set an SNR against: every entry is zero "
                                    "or not finite",
                                    self->path));
}
