/* What one pass over every entry of a file tells. */
#ifndef TOOLS_INSPECT_SURVEY_H
#define TOOLS_INSPECT_SURVEY_H

#include "files/channel_file.h"

/* An antenna is dead if it has no signal, or is this far below the median of those that have. */
enum { DEAD_BELOW_DB = 20 };

enum { BLOCKS_NAMED = 12, MOST_LIVE_BLOCKS = 2048 };

typedef struct tally {
    double energy; /* the sum of |c|^2 over the finite entries */
    size_t finite, non_finite;
} tally;

typedef struct block_list {
    size_t count;
    size_t first[BLOCKS_NAMED];
} block_list;

typedef struct survey {
    channel_shape shape;
    tally whole, users[HBF_MAX_USERS], antennas[HBF_MAX_ANTENNAS];
    unsigned dead_count, dead[HBF_MAX_ANTENNAS];
    block_list dropouts; /* blocks with an entry that is not finite */
    block_list silent;   /* blocks with no signal */

    /* Every `live_step`th of the blocks that have a signal. */
    size_t live_step, live_count, live[MOST_LIVE_BLOCKS];
} survey;

/* Fills a zeroed survey. False after an error has been printed. */
bool survey_take(survey *self, channel_file *file);

/* The mean of |c|^2; 0 with no finite entry. */
static inline double mean_power(const tally *self)
{
    return self->finite ? self->energy / (double)self->finite : 0;
}

#endif
