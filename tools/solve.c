/* hbf solve: both stages on every block of a file. */
#include "commands.h"
#include "common/entries.h"
#include "common/progress.h"
#include "common/shared_options.h"
#include "common/waiting.h"
#include "files/angle_file.h"
#include "files/channel_file.h"
#include "files/npy.h"
#include "files/output_file.h"
#include "radio/precoder.h"

#include <hbf/hbf.h>
#include <stdlib.h>

typedef struct arguments {
    unsigned chains, method, connection, analog, phase_states, rounds;
    double noise, snr_db;
    const char *out, *angles;
    channel_hints hints;
} arguments;

static const option OPTIONS[] = {
    {OPTION("chains", OPTION_UNSIGNED, chains, "M", "RF chains; every method but digital needs it"),
     .least = 1, .most = HBF_MAX_CHAINS},
    {NOISE_OPTION(noise)},
    {SNR_OPTION(snr_db)},
    {OPTION("out", OPTION_TEXT, out, "DIR", "the folder for the results"), .required = true},
    {OPTION("method", OPTION_CHOICE, method, "NAME", "the algorithm"), .choices = PRECODER_NAMES,
     .fallback = "refined"},
    {CONNECTION_OPTION(connection)},
    {OPTION("analog", OPTION_CHOICE, analog, "NAME", "steer on each block, or once for the file"),
     .choices = ANALOG_NAMES, .fallback = "instant"},
    {PHASE_STATES_OPTION(phase_states)},
    {OPTION("rounds", OPTION_UNSIGNED, rounds, "R", "the effort of the analog search"),
     .most = HBF_MAX_ROUNDS, .fallback = "10"},
    {OPTION("angles", OPTION_TEXT, angles, "FILE", "for omp-angles: radians [block, user, path]")},
    {AXES_OPTION(hints.axes)},
    {VARIABLE_OPTION(hints.variable)},
    {SHAPE_OPTION(hints.shape)},
    {POSITIONS_OPTION(hints.users)},
    {GROUPING_OPTION(hints.grouping)},
    {0},
};

typedef struct solver {
    const arguments *args;
    channel_file *file;
    channel_shape shape;
    double noise, mean_power; /* the power is measured only for --snr-db */
    angle_file angles;
    precoder *precoder;
    hbf_complex *csi, *no_weights;
    output_file analog_out, weights_out;
    size_t silent_blocks, first_silent, dropout_blocks;
    double rate_total;
} solver;

static size_t weight_count(const solver *self)
{
    return (size_t)self->shape.subbands * self->shape.users * precoder_chains(self->precoder);
}

static bool set_up(solver *self, const command_line *line)
{
    const arguments *args = self->args;
    self->file = channel_file_open(line->operands[0], &args->hints);
    if (!self->file)
        return false;
    self->shape = channel_file_shape(self->file);
    if (args->method != METHOD_DIGITAL && args->chains > self->shape.antennas)
        return FAIL("--chains %u is more than the %u antennas in %s", args->chains,
                    self->shape.antennas, line->operands[0]);
    if (args->angles && !angle_file_open(&self->angles, args->angles, &self->shape))
        return false;

    const precoder_plan plan = {.method = args->method,
                                .antennas = self->shape.antennas,
                                .chains = args->chains,
                                .connection = args->connection,
                                .phase_states = args->phase_states,
                                .users = self->shape.users,
                                .subbands = self->shape.subbands,
                                .rounds = args->rounds};
    self->precoder = precoder_create(&plan);
    if (!self->precoder)
        return false;
    self->csi = allocate(block_entries(&self->shape), sizeof *self->csi);
    self->no_weights = allocate(weight_count(self), sizeof *self->no_weights);
    return self->csi && self->no_weights;
}

static bool find_noise(solver *self)
{
    self->noise = self->args->noise;
    return self->noise > 0 || (channel_file_mean_power(self->file, &self->mean_power) &&
                               noise_at_snr(self->args->snr_db, self->mean_power, LEAST_NOISE,
                                            MOST_NOISE, &self->noise));
}

static void tear_down(solver *self)
{
    output_file_discard(&self->analog_out);
    output_file_discard(&self->weights_out);
    free(self->csi);
    free(self->no_weights);
    precoder_destroy(self->precoder);
    angle_file_close(&self->angles);
    channel_file_close(self->file);
}

static bool open_outputs(solver *self)
{
    const channel_shape *shape = &self->shape;
    const unsigned chains = precoder_chains(self->precoder);
    if (!output_file_open(&self->analog_out, self->args->out, "analog.npy") ||
        !output_file_open(&self->weights_out, self->args->out, "weights.npy"))
        return false;
    npy_write_header(self->analog_out.stream, 3,
                     (size_t[]){shape->blocks, shape->antennas, chains});
    npy_write_header(self->weights_out.stream, 4,
                     (size_t[]){shape->blocks, shape->subbands, shape->users, chains});
    return true;
}

static hbf_block current_block(const solver *self)
{
    return HBF_BLOCK(.input = HBF_INPUT_CSI, .subbands = self->shape.subbands,
                     .users = self->shape.users, .values = self->csi, .noise = self->noise);
}

static bool average_blocks(solver *self, hbf_tracker *tracker, size_t *count)
{
    bool ok = true;
    const hbf_block block = current_block(self);
    progress bar = progress_start("averaging", self->shape.blocks);
    for (size_t index = 0; ok && index < self->shape.blocks && !interrupted(); index++) {
        ok = channel_file_read(self->file, index, self->csi);
        *count += ok && has_signal(self->csi, block_entries(&self->shape)) &&
                  hbf_tracker_update(tracker, &block) == HBF_OK;
        progress_update(&bar, index + 1);
    }
    progress_end(&bar);
    return ok;
}

static bool steer_on_covariance(solver *self)
{
    const unsigned antennas = self->shape.antennas;
    size_t averaged = 0;
    hbf_tracker *tracker = NULL;
    hbf_complex *covariance = allocate((size_t)antennas * antennas, sizeof *covariance);
    bool ok =
        covariance && succeeded(hbf_tracker_create(&tracker, antennas, 1), "create a tracker");
    if (ok) {
        hbf_tracker_set_balanced(tracker, self->args->method == HBF_METHOD_REFINED);
        ok = average_blocks(self, tracker, &averaged);
    }
    if (ok && averaged > 0) {
        hbf_tracker_covariance(tracker, covariance);
        const hbf_block mean = HBF_BLOCK(.input = HBF_INPUT_COVARIANCE, .users = self->shape.users,
                                         .values = covariance, .noise = self->noise);
        ok = succeeded(precoder_steer(self->precoder, &mean), "steer on the file's covariance");
    }
    hbf_tracker_destroy(tracker);
    free(covariance);
    return ok;
}

static bool has_dropout(const hbf_complex *entries, size_t count)
{
    for (size_t index = 0; index < count; index++)
        if (!entry_is_finite(entries[index]))
            return true;
    return false;
}

static bool write_block(solver *self, const hbf_complex *weights)
{
    const size_t shifters = (size_t)self->shape.antennas * precoder_chains(self->precoder);
    return output_file_write(&self->analog_out, precoder_analog(self->precoder),
                             shifters * sizeof(hbf_complex)) &&
           output_file_write(&self->weights_out, weights, weight_count(self) * sizeof *weights);
}

static bool solve_block(solver *self, size_t index)
{
    if (!channel_file_read(self->file, index, self->csi))
        return false;
    const hbf_block block = current_block(self);
    const size_t entries = block_entries(&self->shape);
    if (!has_signal(self->csi, entries)) {
        if (self->silent_blocks++ == 0)
            self->first_silent = index;
        return write_block(self, self->no_weights);
    }
    if (self->args->angles &&
        !(angle_file_read(&self->angles, index) &&
          succeeded(precoder_set_angles(self->precoder, self->angles.radians, self->angles.count),
                    "set the angles")))
        return false;
    double rate = 0;
    hbf_status status = self->args->analog == ANALOG_INSTANT
                            ? precoder_execute(self->precoder, &block)
                            : precoder_serve(self->precoder, &block);
    if (status == HBF_OK)
        status = precoder_sum_rate(self->precoder, &block, &rate);
    if (status != HBF_OK)
        return FAIL("cannot solve block %zu: %s", index, hbf_status_text(status));

    self->dropout_blocks += has_dropout(self->csi, entries);
    self->rate_total += rate;
    return write_block(self, precoder_weights(self->precoder));
}

static bool solve_blocks(solver *self)
{
    bool ok = true;
    progress bar = progress_start("solving", self->shape.blocks);
    for (size_t index = 0; ok && index < self->shape.blocks; index++) {
        ok = (!interrupted() || FAIL("interrupted; nothing was written")) &&
             solve_block(self, index);
        progress_update(&bar, index + 1);
    }
    progress_end(&bar);
    return ok;
}

static void print_summary(const solver *self)
{
    const arguments *args = self->args;
    const channel_shape *shape = &self->shape;
    if (self->silent_blocks > 0)
        print_warning("%zu of %zu blocks hold no finite entry or no signal (first: block %zu); "
                      "they keep the previous analog setting and have zero weights",
                      self->silent_blocks, shape->blocks, self->first_silent);
    if (self->dropout_blocks > 0)
        print_warning("%zu of %zu blocks hold non-finite entries, which count as zero",
                      self->dropout_blocks, shape->blocks);

    channel_file_print(self->file);
    print_noise(self->noise, self->mean_power);
    printf("precoder       %s, chains %u", PRECODER_NAMES[args->method],
           precoder_chains(self->precoder));
    if (args->method != METHOD_DIGITAL)
        printf(", %s connection, %s analog stage", CONNECTION_NAMES[args->connection],
               ANALOG_NAMES[args->analog]);
    putchar('\n');
    if (precoder_kernel(self->precoder))
        printf("kernel         %s\n", precoder_kernel(self->precoder));
    printf("mean sum rate  %.3f bit/s/Hz\n", self->rate_total / (double)shape->blocks);
    fputs("wrote          analog.npy and weights.npy in ", stdout);
    print_escaped(stdout, args->out);
    putchar('\n');
}

static const char *conflict_in(const command_line *line)
{
    const arguments *args = line->values;
    if (!option_given(line, "noise") && !option_given(line, "snr-db"))
        return "--noise or --snr-db is required";
    if (args->chains == 0 && args->method != METHOD_DIGITAL)
        return "--chains is required";
    if (args->phase_states == 1)
        return PHASE_STATES_RULE;
    if (args->analog == ANALOG_COVARIANCE && !method_has_stages(args->method))
        return "--analog covariance is for refined and subspace; a baseline steers on each block";
    if ((args->method == METHOD_OMP_ANGLES) != (args->angles != NULL))
        return "--method omp-angles and --angles go together";
    return shared_conflict(line);
}

static int run(const command_line *line)
{
    solver self = {.args = line->values};
    const char *conflict = conflict_in(line);
    if (conflict)
        return usage_error(line, "%s", conflict);

    catch_interrupts();
    const bool ok = set_up(&self, line) && find_noise(&self) && open_outputs(&self) &&
                    (self.args->analog == ANALOG_INSTANT || steer_on_covariance(&self)) &&
                    solve_blocks(&self) && output_file_finish(&self.analog_out) &&
                    output_file_finish(&self.weights_out) &&
                    output_file_publish(&self.analog_out) && output_file_publish(&self.weights_out);
    if (ok)
        print_summary(&self);
    tear_down(&self);
    return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}

const command SOLVE_COMMAND = {
    .name = "solve",
    .summary = "compute phases and weights for a recorded channel, without the daemon",
    .operand = "FILE",
    .needs_operand = true,
    .description = "Solves every block of FILE (.npy, .npz, MAT, raw or a recording), a complex\n"
                   "array c[block, subband, user, antenna] in which user k receives\n"
                   "sum_n c[k, n] x[n], at the --noise or --snr-db given. Writes complex64\n"
                   "DIR/analog.npy [block, antenna, chain] and\n"
                   "DIR/weights.npy [block, subband, user, chain].\n",
    .examples = "  hbf solve channel.npy --chains 4 --noise 0.1 --out result\n"
                "  hbf solve h.npy --axes antenna,user,block --chains 8 --noise 1e-3 \\\n"
                "      --analog covariance --connection dynamic --out result\n"
                "  hbf solve walk.mat --axes antenna,block --users 8 --chains 8 --snr-db 10 \\\n"
                "      --out result\n"
                "  hbf solve channel.npy --method digital --noise 0.1 --out bound\n",
    .options = OPTIONS,
    .arguments_size = sizeof(arguments),
    .run = run,
};
