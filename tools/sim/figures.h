/* The two set-ups of Oh and Choi, "Hybrid Precoding Revisited", and the methods compared in them.
 */
#ifndef TOOLS_SIM_FIGURES_H
#define TOOLS_SIM_FIGURES_H

#include "sim/contest.h"

enum { FIGURE_COUNT = 2 };

/* Presets `args` for figure 0 or 1, and enters its curves. A baseline that cannot run at the sizes
 * of the flags is left out with a warning. False after a usage error. */
bool enter_figure(contest *study, unsigned figure, const command_line *line, sim_arguments *args);

#endif
