#include "inspect/survey.h"

#include "common/entries.h"
#include "common/percentiles.h"
#include "common/print.h"
#include "common/progress.h"

#include <stdlib.h>

static void add_tally(tally *sum, tally more)
{
    sum->energy += more.energy;
    sum->finite += more.finite;
    sum->non_finite += more.non_finite;
}

static tally tally_block(survey *self, const hbf_complex *csi)
{
    const channel_shape *shape = &self->shape;
    tally block = {0};
    for (unsigned row = 0; row < shape->subbands * shape->users; row++) {
        tally user = {0};
        for (unsigned antenna = 0; antenna < shape->antennas; antenna++) {
            const double power = entry_power(*csi++);
            const tally entry =
                isfinite(power) ? (tally){.energy = power, .finite = 1} : (tally){.non_finite = 1};
            add_tally(&user, entry);
            add_tally(&self->antennas[antenna], entry);
        }
        add_tally(&self->users[row % shape->users], user);
        add_tally(&block, user);
    }
    add_tally(&self->whole, block);
    return block;
}

static void add_block(block_list *list, size_t block)
{
    if (list->count < BLOCKS_NAMED)
        list->first[list->count] = block;
    list->count++;
}

/* A full list drops every other block, so that it stays spread over a file of any length. */
static void add_live_block(survey *self, size_t block)
{
    if ((block - self->silent.count) % self->live_step != 0)
        return;
    if (self->live_count == MOST_LIVE_BLOCKS) {
        self->live_count /= 2;
        self->live_step *= 2;
        for (size_t index = 0; index < self->live_count; index++)
            self->live[index] = self->live[2 * index];
    }
    self->live[self->live_count++] = block;
}

static void find_dead_antennas(survey *self)
{
    double powers[HBF_MAX_ANTENNAS];
    size_t count = 0;
    for (unsigned antenna = 0; antenna < self->shape.antennas; antenna++)
        if (self->antennas[antenna].energy > 0)
            powers[count++] = mean_power(&self->antennas[antenna]);
    sort_rising(powers, count);
    const double least = count ? percentile(powers, count, 50) / pow(10, DEAD_BELOW_DB / 10.0) : 0;
    for (unsigned antenna = 0; antenna < self->shape.antennas; antenna++)
        if (mean_power(&self->antennas[antenna]) <= least)
            self->dead[self->dead_count++] = antenna;
}

bool survey_take(survey *self, channel_file *file)
{
    self->shape = channel_file_shape(file);
    self->live_step = 1;
    hbf_complex *csi = allocate(block_entries(&self->shape), sizeof *csi);
    bool ok = csi != NULL;
    progress bar = progress_start("reading", self->shape.blocks);
    for (size_t block = 0; ok && block < self->shape.blocks; block++) {
        ok = channel_file_read(file, block, csi);
        const tally found = tally_block(self, csi);
        if (found.non_finite > 0)
            add_block(&self->dropouts, block);
        if (found.energy > 0)
            add_live_block(self, block);
        else
            add_block(&self->silent, block);
        progress_update(&bar, block + 1);
    }
    progress_end(&bar);
    free(csi);
    find_dead_antennas(self);
    return ok;
}
