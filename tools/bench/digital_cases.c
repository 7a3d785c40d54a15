/* The digital stage on a whole carrier: against LAPACK, and against itself at other sizes. */
#include "bench/cases.h"
#include "bench/plain_digital.h"

#include <stdlib.h>
#include <string.h>

/* A setting steered on a covariance, and fading blocks to serve through it. */
typedef struct carrier {
    bench_size size;
    pool blocks;
    precoder *product;
    plain_digital *plain;
    hbf_complex *weights;
    bench_row row;
} carrier;

static bool serve(void *carrier_)
{
    carrier *self = carrier_;
    const hbf_block block = pool_next(&self->blocks);
    return succeeded(precoder_serve(self->product, &block), "solve a block");
}

static bool serve_plainly(void *carrier_)
{
    carrier *self = carrier_;
    const hbf_block block = pool_next(&self->blocks);
    plain_refined(self->plain, &block, self->weights);
    return true;
}

static bool force_zeros(void *carrier_)
{
    carrier *self = carrier_;
    const hbf_block block = pool_next(&self->blocks);
    plain_zero_forcing(self->plain, &block, self->weights);
    return true;
}

/* Counts the work in the first block, and checks that both sides do the same with it. */
static bool weigh(carrier *self, bool from_csi)
{
    const hbf_block *csi = &self->blocks.first;
    const hbf_complex *beams = precoder_analog(self->product);
    double rates[2] = {0};
    if (!plain_digital_set_beams(self->plain, beams))
        return FAIL("%s: the beams are singular", self->row.name);
    const double inverses = plain_refined(self->plain, csi, self->weights);
    const bench_size size = self->size;
    self->row.flops = csi->subbands * digital_flops(size, inverses / csi->subbands, from_csi);
    self->row.bytes = (double)sizeof(hbf_complex) * csi->subbands * size.users *
                      (size.chains + (from_csi ? size.antennas : size.chains));
    return succeeded(precoder_serve(self->product, csi), "solve a block") &&
           add_sum_rate(csi, size, beams, precoder_weights(self->product), &rates[0]) &&
           add_sum_rate(csi, size, beams, self->weights, &rates[1]) &&
           rates_agree(&self->row, rates[0], rates[1]);
}

/* Close it even after an error. */
static bool carrier_open(carrier *self, bench_size size, unsigned subbands, bool from_csi)
{
    const precoder_plan plan = bench_plan(size, subbands, METHOD_REFINED);
    *self = (carrier){
        .size = size,
        .product = precoder_create(&plan),
        .plain = plain_digital_create(size.antennas, size.users, size.chains),
        .weights = allocate((size_t)subbands * size.users * size.chains, sizeof(hbf_complex))};
    name_row(&self->row, from_csi ? "CSI" : "ECSI", size);
    if (!self->product || !self->plain || !self->weights ||
        !pool_fill(&self->blocks, POOL_FADING, size, subbands))
        return false;
    const hbf_block covariance = pool_covariance(&self->blocks);
    return succeeded(precoder_steer(self->product, &covariance), "steer") &&
           weigh(self, from_csi) &&
           (from_csi || pool_measure_through(&self->blocks, size, precoder_analog(self->product)));
}

static void carrier_close(carrier *self)
{
    precoder_destroy(self->product);
    plain_digital_destroy(self->plain);
    free(self->weights);
    pool_free(&self->blocks);
}

static bool race_rival(bench *self, carrier *runner, bool (*rival)(void *), const char *against,
                       double target)
{
    bench_row row = runner->row;
    if (!race((contender[]){{serve, runner}, {rival, runner}}, self->seconds, COMPUTE_TURN_S,
              row.times))
        return false;
    row.against = against;
    row.ratio = row.times[1].median_us / row.times[0].median_us;
    row.target = strcmp(self->host.kernel, "avx512") == 0 ? target : target / 2;
    bench_add(self, &row);
    return true;
}

bool bench_digital(bench *self)
{
    static const struct {
        bench_size size;
        double from_csi, from_ecsi, over_zero_forcing; /* the targets for AVX-512 */
    } CASES[] = {{SETUP_1, 25, 15, 4},
                 {SETUP_2, 10, 15, 4},
                 {MEDIUM_ARRAY, 10, 15, 4},
                 {LARGE_ARRAY, 6, 8, 2.5}};

    bench_heading(self, "The digital stage on 273 subbands: times faster");
    bool ok = true;
    for (size_t index = 0; ok && index < sizeof CASES / sizeof CASES[0]; index++) {
        carrier csi = {0}, ecsi = {0};
        ok = carrier_open(&csi, CASES[index].size, CARRIER_SUBBANDS, true) &&
             race_rival(self, &csi, serve_plainly, "LAPACK", CASES[index].from_csi) &&
             carrier_open(&ecsi, CASES[index].size, CARRIER_SUBBANDS, false) &&
             race_rival(self, &ecsi, serve_plainly, "LAPACK", CASES[index].from_ecsi) &&
             race_rival(self, &ecsi, force_zeros, "plain ZF", CASES[index].over_zero_forcing);
        carrier_close(&csi);
        carrier_close(&ecsi);
    }
    return ok;
}

bool bench_growth(bench *self)
{
    static const struct {
        const char *work, *against;
        bench_size size, rival;
        unsigned subbands;
        bool from_csi;
        double target;
    } CASES[] = {
        {"CSI", "32,4,4", {48, 5, 6, 4}, SETUP_1, CARRIER_SUBBANDS, true, 2},
        {"CSI", "64,8,8", {48, 5, 6, 4}, MEDIUM_ARRAY, CARRIER_SUBBANDS, true, 2},
        {"ECSI", "32,4,4", {48, 5, 6, 4}, SETUP_1, CARRIER_SUBBANDS, false, 2},
        {"ECSI", "64,8,8", {48, 5, 6, 4}, MEDIUM_ARRAY, CARRIER_SUBBANDS, false, 2},
        {"CSI, 2730 subbands", "273", SETUP_2, SETUP_2, 10 * CARRIER_SUBBANDS, true, 1.25},
        {"CSI", "102,4,8", {1020, 4, 8, 2}, {102, 4, 8, 2}, CARRIER_SUBBANDS, true, 1.25},
    };

    bench_heading(self,
                  "Uncommon and tenfold sizes: time for each operation, over the other size's");
    bool ok = true;
    for (size_t index = 0; ok && index < sizeof CASES / sizeof CASES[0]; index++) {
        carrier runner = {0}, rival = {0};
        bench_row *row = &runner.row;
        ok = carrier_open(&runner, CASES[index].size, CASES[index].subbands,
                          CASES[index].from_csi) &&
             carrier_open(&rival, CASES[index].rival, CARRIER_SUBBANDS, CASES[index].from_csi) &&
             race((contender[]){{serve, &runner}, {serve, &rival}}, self->seconds, COMPUTE_TURN_S,
                  row->times);
        if (ok) {
            name_row(row, CASES[index].work, runner.size);
            row->against = CASES[index].against;
            row->ratio =
                row->times[0].median_us / row->flops / (row->times[1].median_us / rival.row.flops);
            row->target = CASES[index].target;
            row->at_most = true;
            bench_add(self, row);
        }
        carrier_close(&runner);
        carrier_close(&rival);
    }
    return ok;
}
