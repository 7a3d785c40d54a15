#include <hbf/rate.h>

#include <lapacke.h>
#include <string.h>

#include "core/block.h"
#include "digital/wmmse.h"

static hbf_status start(const hbf_block *block, unsigned antennas, hbf_block *in, double *rates)
{
    if (!rates || antennas == 0 || antennas > HBF_MAX_ANTENNAS ||
        hbf_block_read(block, in) != HBF_OK || in->input != HBF_INPUT_CSI)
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
static unsigned reduce(zcomplex *channel, unsigned antennas, unsigned users, zcomplex *triangle)
{
    zcomplex reflectors[HBF_MAX_USERS];
    zcomplex work[2 * HBF_MAX_USERS];
    LAPACKE_zgeqr2_work(LAPACK_COL_MAJOR, (int)antennas, (int)users, channel, (int)antennas,
                        reflectors, work);
    const unsigned rows = smaller(antennas, users);
    for (unsigned user = 0; user < users; user++)
        for (unsigned row = 0; row < rows; row++)
            triangle[row + user * rows] = row <= user ? channel[row + user * antennas] : 0;
    return rows;
}

/* A weak bound flatters every hybrid, and neither run always ends higher than the other. */
static void solve_to_convergence(hbf_wmmse *wmmse)
{
    hbf_rules rules = {.tolerance = 1e-7, .max_rounds = 1000, .selects = true};
    hbf_wmmse_solve(wmmse, rules);
    const double selected_rate = hbf_wmmse_measure(wmmse);
    double selected_sinr[HBF_MAX_USERS];
    memcpy(selected_sinr, wmmse->sinr, sizeof selected_sinr);
    rules.selects = false;
    hbf_wmmse_solve(wmmse, rules);
    if (hbf_wmmse_measure(wmmse) < selected_rate)
        memcpy(wmmse->sinr, selected_sinr, sizeof selected_sinr);
}

hbf_status hbf_rate_fully_digital(const hbf_block *block, unsigned antennas, double *rates)
{
    hbf_block in;
    if (start(block, antennas, &in, rates) != HBF_OK)
        return HBF_ERROR_ARGUMENT;
    hbf_arena arena = {0};
    hbf_wmmse wmmse;
    hbf_wmmse_init(&wmmse, &arena, in.users, in.users);
    zcomplex *channel = hbf_arena_matrix(&arena, antennas, in.users);

    const size_t count = (size_t)in.users * antennas;
    for (unsigned subband = 0; subband < in.subbands && !arena.failed; subband++) {
        hbf_channel_from_csi(in.values + subband * count, count, channel);
        hbf_wmmse_prepare(&wmmse, reduce(channel, antennas, in.users, wmmse.channel), &in);
        solve_to_convergence(&wmmse);
        add_rates(&wmmse, in.subbands, rates);
    }
    hbf_arena_free(arena);
    return arena.failed ? HBF_ERROR_MEMORY : HBF_OK;
}
