/* What the demo has measured. */
#ifndef TOOLS_SCORE_H
#define TOOLS_SCORE_H

#include "radio/qam_link.h"

enum { KEPT_LATENCIES = 8192 };

typedef struct score {
    unsigned users;
    uint64_t blocks;
    double seconds;
    link_tally total[HBF_MAX_USERS];
    link_tally recent[HBF_MAX_USERS]; /* since it was last shown */

    /* Sum rates, added up over the blocks for which the bound was computed. */
    uint64_t sampled_blocks;
    double sampled_rate, sampled_bound;

    uint64_t steerings, epoch, steered_block; /* the last change of setting, and how many */
    double latencies_us[KEPT_LATENCIES];      /* of block b at b % KEPT_LATENCIES */
} score;

#endif
