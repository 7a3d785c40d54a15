#include <hbf/baseline.h>
#include <hbf/rate.h>

#include <lapacke.h>
#include <string.h>

#include "core/block.h"
#include "digital/wmmse.h"

static bool read_csi(const hbf_block *block, unsigned antennas, hbf_block *in)
{
    return antennas > 0 && antennas <= HBF_MAX_ANTENNAS && hbf_block_read(block, in) == HBF_OK &&
           in->input == HBF_INPUT_CSI;
}

static hbf_status start(const hbf_block *block, unsigned antennas, hbf_block *in, double *rates)
{
    if (!rates || !read_csi(block, antennas, in))
        return HBF_ERROR_ARGUMENT;
    in->error_variance = NULL;
    for (unsigned user = 0; user < in->users; user++)
        rates[user] = 0;
    return HBF_OK;
}

static void add_rates(const hbf_wmmse *wmmse, unsigned subbands, double *rates)
{
    for (unsigned user = 0; user < wmmse->users; user++)
        rates[user] += log1p(wmmse->sinr[user]) / M_LN2 / subbands;
}

hbf_status hbf_rate_hybrid(const hbf_block *block, unsigned antennas, unsigned chains,
                           const hbf_complex *analog, const hbf_complex *weights, double *rates)
{
    hbf_block in;
    if (!analog || !weights || chains == 0 || chains > antennas ||
        start(block, antennas, &in, rates) != HBF_OK)
        return HBF_ERROR_ARGUMENT;
    hbf_arena arena = {0};
    hbf_wmmse link = {.inputs = antennas, .users = in.users};
    hbf_wmmse_init(&link, &arena, antennas, in.users);
    zcomplex *beams = hbf_arena_matrix(&arena, antennas, chains);
    zcomplex *baseband = hbf_arena_matrix(&arena, chains, in.users);

    for (unsigned at = 0; at < antennas * chains && !arena.failed; at++)
        beams[at / chains + at % chains * antennas] = analog[at];
    const size_t count = (size_t)in.users * antennas;
    for (unsigned subband = 0; subband < in.subbands && !arena.failed; subband++) {
        for (unsigned at = 0; at < chains * in.users; at++)
            baseband[at] = weights[(size_t)subband * chains * in.users + at];
        multiply(antennas, in.users, chains, PLAIN, beams, PLAIN, baseband, link.precoder);
        hbf_channel_from_csi(in.values + subband * count, count, link.channel);
        for (unsigned user = 0; user < in.users; user++)
            scale_by(link.channel + user * antennas, antennas,
                     1 / sqrt(hbf_block_noise(&in, user)));
        hbf_wmmse_measure(&link);
        add_rates(&link, in.subbands, rates);
    }
    hbf_arena_free(arena);
    return arena.failed ? HBF_ERROR_MEMORY : HBF_OK;
}

/* The best precoder lies in the span of H = Q R, so the small triangle R stands in for H. */
typedef struct fully_digital {
    unsigned antennas;
    hbf_wmmse wmmse;
    zcomplex *factors, *reflectors; /* Q and R, as LAPACK packs them */
    zcomplex *rival, *precoder, *work;
} fully_digital;

static unsigned reduce(fully_digital *self, unsigned users)
{
    const unsigned antennas = self->antennas;
    LAPACKE_zgeqr2_work(LAPACK_COL_MAJOR, (int)antennas, (int)users, self->factors, (int)antennas,
                        self->reflectors, self->work);
    const unsigned rows = smaller(antennas, users);
    for (unsigned user = 0; user < users; user++)
        for (unsigned row = 0; row < rows; row++)
            self->wmmse.channel[row + user * rows] =
                row <= user ? self->factors[row + user * antennas] : 0;
    return rows;
}

/* A weak bound flatters every hybrid, and neither run always ends higher than the other. */
static void solve_to_convergence(fully_digital *self)
{
    hbf_wmmse *wmmse = &self->wmmse;
    const size_t bytes = sizeof(zcomplex) * wmmse->inputs * wmmse->users;
    hbf_rules rules = {.tolerance = 1e-7, .max_rounds = 1000, .selects = true};
    hbf_wmmse_solve(wmmse, rules);
    const double selected_rate = hbf_wmmse_measure(wmmse);
    memcpy(self->rival, wmmse->precoder, bytes);
    rules.selects = false;
    hbf_wmmse_solve(wmmse, rules);
    if (hbf_wmmse_measure(wmmse) < selected_rate) {
        memcpy(wmmse->precoder, self->rival, bytes);
        hbf_wmmse_measure(wmmse);
    }
}

/* Writes Q times the small precoder as weights[user][antenna]. */
static void expand(fully_digital *self, hbf_complex *weights)
{
    const unsigned antennas = self->antennas;
    const unsigned users = self->wmmse.users;
    const unsigned rows = self->wmmse.inputs;
    LAPACKE_zungqr_work(LAPACK_COL_MAJOR, (int)antennas, (int)rows, (int)rows, self->factors,
                        (int)antennas, self->reflectors, self->work, (int)users);
    multiply(antennas, users, rows, PLAIN, self->factors, PLAIN, self->wmmse.precoder,
             self->precoder);
    for (unsigned at = 0; at < antennas * users; at++)
        weights[at] = (hbf_complex)self->precoder[at];
}

/* Adds to `rates` and writes `weights`, where they are not NULL. */
static hbf_status solve_fully_digital(const hbf_block *in, unsigned antennas, double *rates,
                                      hbf_complex *weights)
{
    hbf_arena arena = {0};
    fully_digital self = {.antennas = antennas};
    hbf_wmmse_init(&self.wmmse, &arena, in->users, in->users);
    self.factors = hbf_arena_matrix(&arena, antennas, in->users);
    self.reflectors = hbf_arena_matrix(&arena, in->users, 1);
    self.rival = hbf_arena_matrix(&arena, in->users, in->users);
    self.precoder = hbf_arena_matrix(&arena, antennas, in->users);
    self.work = hbf_arena_matrix(&arena, in->users, 1);

    const size_t count = (size_t)in->users * antennas;
    for (unsigned subband = 0; subband < in->subbands && !arena.failed; subband++) {
        hbf_channel_from_csi(in->values + subband * count, count, self.factors);
        hbf_wmmse_prepare(&self.wmmse, reduce(&self, in->users), in);
        solve_to_convergence(&self);
        if (rates)
            add_rates(&self.wmmse, in->subbands, rates);
        if (weights)
            expand(&self, weights + subband * count);
    }
    hbf_arena_free(arena);
    return arena.failed ? HBF_ERROR_MEMORY : HBF_OK;
}

hbf_status hbf_rate_fully_digital(const hbf_block *block, unsigned antennas, double *rates)
{
    hbf_block in;
    if (start(block, antennas, &in, rates) != HBF_OK)
        return HBF_ERROR_ARGUMENT;
    return solve_fully_digital(&in, antennas, rates, NULL);
}

hbf_status hbf_baseline_fully_digital(const hbf_block *block, unsigned antennas,
                                      hbf_complex *weights)
{
    hbf_block in;
    if (!weights || !read_csi(block, antennas, &in))
        return HBF_ERROR_ARGUMENT;
    return solve_fully_digital(&in, antennas, NULL, weights);
}
