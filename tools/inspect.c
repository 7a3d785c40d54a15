/* hbf inspect: what a channel file holds, and what an array would make of it. */
#include "commands.h"
#include "common/lists.h"
#include "inspect/findings.h"

#include <stdlib.h>
#include <sys/param.h>

typedef struct arguments {
    const char *chains;
    unsigned phase_states, blocks;
    double noise, snr_db;
    bool json;
    channel_hints hints;
} arguments;

static const option OPTIONS[] = {
    {OPTION("chains", OPTION_TEXT, chains, "LIST", "chain counts to try, as in 4,6,8 or 2:2:16")},
    {NOISE_OPTION(noise)},
    {SNR_OPTION(snr_db), .fallback = "10"},
    {PHASE_STATES_OPTION(phase_states)},
    {OPTION("blocks", OPTION_UNSIGNED, blocks, "N", "blocks to solve, in place of a quick sample"),
     .least = 1, .most = MOST_LIVE_BLOCKS / 2.0},
    {OPTION("json", OPTION_FLAG, json, NULL, "print one JSON object")},
    {AXES_OPTION(hints.axes)},
    {VARIABLE_OPTION(hints.variable)},
    {SHAPE_OPTION(hints.shape)},
    {POSITIONS_OPTION(hints.users)},
    {GROUPING_OPTION(hints.grouping)},
    {0},
};

/* With none asked for: half a chain for each user, then one, two and four. */
static bool list_chains(rate_table *table, const number_list *asked, const channel_shape *shape)
{
    const unsigned most = MIN(shape->antennas, HBF_MAX_CHAINS);
    for (; table->count < asked->count; table->count++) {
        const unsigned chains = (unsigned)asked->values[table->count];
        if (chains > most)
            return FAIL("--chains %u is more than the file's %u antennas", chains, shape->antennas);
        table->rows[table->count].chains = chains;
    }
    for (unsigned halves = 1; asked->count == 0 && halves <= 8; halves *= 2) {
        const unsigned chains = MIN((halves * shape->users + 1) / 2, most);
        if (table->count == 0 || chains > table->rows[table->count - 1].chains)
            table->rows[table->count++].chains = chains;
    }
    return true;
}

static bool study_sample(findings *self, const arguments *args)
{
    double noise = args->noise;
    self->table.phase_states = args->phase_states;
    if ((noise == 0 && !noise_at_snr(args->snr_db, mean_power(&self->survey.whole), LEAST_NOISE,
                                     MOST_NOISE, &noise)) ||
        !sample_take(&self->sample, self->file, &self->survey, noise, args->blocks) ||
        !conditioning_measure(&self->sample, false, &self->as_stored) ||
        !conditioning_measure(&self->sample, true, &self->levelled) ||
        !rates_measure(&self->table, &self->sample))
        return false;
    suggest_configuration(self);
    return true;
}

static bool inspect(findings *self, const command_line *line, const number_list *chains)
{
    const arguments *args = line->values;
    self->file = channel_file_open(line->operands[0], &args->hints);
    if (!self->file)
        return false;
    const channel_shape shape = channel_file_shape(self->file);
    if (!list_chains(&self->table, chains, &shape) || !survey_take(&self->survey, self->file))
        return false;
    if (self->survey.live_count == 0)
        print_warning("every entry is zero or not finite, so there are no rates");
    else if (!study_sample(self, args))
        return false;
    if (args->json)
        return print_findings_json(self);
    print_findings_page(self);
    return true;
}

static int run(const command_line *line)
{
    const arguments *args = line->values;
    const char *conflict = args->phase_states == 1 ? PHASE_STATES_RULE : shared_conflict(line);
    if (conflict)
        return usage_error(line, "%s", conflict);
    number_list chains = {0};
    const number_rule counts = {.least = 1, .most = HBF_MAX_CHAINS, .whole = true};
    if (args->chains && !read_numbers(line, "chains", args->chains, counts, &chains))
        return EXIT_USAGE;

    findings *self = allocate(1, sizeof *self);
    if (!self)
        return EXIT_FAILURE;
    const bool ok = inspect(self, line, &chains);
    sample_free(&self->sample);
    channel_file_close(self->file);
    free(self);
    return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}

const command INSPECT_COMMAND = {
    .name = "inspect",
    .summary = "tell what a channel file holds, and what rate each array would reach",
    .operand = "FILE",
    .needs_operand = true,
    .description =
        "Reads FILE (.npy, .npz, MAT, raw or a recording) for the power of each user and\n"
        "antenna, dead antennas and NaN. On a sample of it, gives the conditioning and\n"
        "the sum rate of each connection and chain count against the fully digital bound.\n"
        "The last line is a configuration for hbfd that fits the file.\n",
    .examples = "  hbf inspect channel.npy\n"
                "  hbf inspect walk.mat --axes antenna,block --users 8 --snr-db 20 --chains 8,12\n"
                "  hbf inspect capture.bin --shape -1,20,4,16 --json\n"
                "  hbf inspect channel.npy | tail -n 1 > lab.conf\n",
    .options = OPTIONS,
    .arguments_size = sizeof(arguments),
    .run = run,
};
