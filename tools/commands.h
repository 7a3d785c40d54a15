/* The subcommands, each in the file of its name. main.c lists them. */
#ifndef TOOLS_COMMANDS_H
#define TOOLS_COMMANDS_H

#include "common/options.h"

extern const command BENCH_COMMAND;
extern const command DEMO_COMMAND;
extern const command FEED_COMMAND;
extern const command INSPECT_COMMAND;
extern const command KEYGEN_COMMAND;
extern const command MONITOR_COMMAND;
extern const command RECORD_COMMAND;
extern const command SIM_COMMAND;
extern const command SOLVE_COMMAND;
extern const command STATUS_COMMAND;
extern const command WATCH_COMMAND;

#endif
