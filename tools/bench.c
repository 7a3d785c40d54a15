/* hbf bench: the product against its baselines, as ratios within one run. */
#include "bench/cases.h"
#include "commands.h"
#include "common/waiting.h"

#include <stdlib.h>

static const char *const GROUP_NAMES[] = {"all", "digital", "growth", "analog", "sockets", NULL};
static bool (*const GROUPS[])(bench *) = {NULL, bench_digital, bench_growth, bench_analog,
                                          bench_sockets};

static const double QUICK_SECONDS = 0.35;

typedef struct arguments {
    bool quick, check, json;
    unsigned only;
    double seconds;
    const char *realtime;
} arguments;

static const option OPTIONS[] = {
    {OPTION("quick", OPTION_FLAG, quick, NULL, "end within 40 seconds")},
    {OPTION("check", OPTION_FLAG, check, NULL, "fail if a target is missed")},
    {OPTION("json", OPTION_FLAG, json, NULL, "print JSON")},
    {OPTION("only", OPTION_CHOICE, only, "GROUP", "the cases to run"), .choices = GROUP_NAMES,
     .fallback = "all"},
    {OPTION("seconds", OPTION_REAL, seconds, "S", "for each case; three times that with sockets"),
     .most = 3600, .fallback = "1.5"},
    {OPTION("realtime", OPTION_TEXT, realtime, "KEYS",
            "keys of hbfd's realtime group, to try them"),
     .fallback = "analog_yields = true;"},
    {0},
};

static int run(const command_line *line)
{
    const arguments *args = line->values;
    if (args->quick && option_given(line, "seconds"))
        return usage_error(line, "give --quick or --seconds, not both");
    bench self = {.seconds = args->quick ? QUICK_SECONDS : args->seconds,
                  .realtime = args->realtime};
    catch_interrupts();
    if (!machine_measure(&self.host))
        return EXIT_FAILURE;
    self.rows = args->json ? json_array() : NULL;
    bench_print_machine(&self);

    bool ok = true;
    for (unsigned group = 1; ok && GROUP_NAMES[group]; group++)
        if (args->only == 0 || args->only == group)
            ok = GROUPS[group](&self);
    if (ok)
        bench_print_end(&self);
    json_decref(self.rows);
    return ok && !(args->check && self.missed > 0) ? EXIT_SUCCESS : EXIT_FAILURE;
}

const command BENCH_COMMAND = {
    .name = "bench",
    .summary = "time the precoder and the daemon against their baselines",
    .description = "Runs each case and its baseline turn about, and prints medians, tails and\n"
                   "ratios. Run it on an idle machine. The digital targets are for AVX-512, and\n"
                   "are halved for other kernels.\n",
    .examples = "  hbf bench --quick\n"
                "  hbf bench --check --json > bench.json\n"
                "  hbf bench --only sockets --realtime 'busy_poll_us = 1000; priority = 50;'\n",
    .options = OPTIONS,
    .arguments_size = sizeof(arguments),
    .run = run,
};
