#include "digital/oracle.h"

#include "core/block.h"

void hbf_oracle_init(hbf_oracle *oracle, hbf_arena *arena, const hbf_array *array,
                     unsigned max_users)
{
    hbf_wmmse_init(&oracle->wmmse, arena, array->chains, max_users);
    oracle->channel = hbf_arena_matrix(arena, array->antennas, max_users);
    oracle->baseband = hbf_arena_matrix(arena, array->chains, max_users);
}

/* baseband = F' H */
static void project(hbf_oracle *self, const hbf_setting *setting, const hbf_block *block,
                    unsigned subband)
{
    const unsigned antennas = setting->array->antennas;
    const unsigned chains = setting->array->chains;
    const bool effective = block->input == HBF_INPUT_EFFECTIVE;
    const size_t count = (size_t)block->users * (effective ? chains : antennas);
    hbf_channel_from_csi(block->values + subband * count, count,
                         effective ? self->baseband : self->channel);
    if (!effective)
        multiply(chains, block->users, antennas, ADJOINT, setting->beams, PLAIN, self->channel,
                 self->baseband);
}

static void scale_chains(const hbf_setting *setting, unsigned users, const zcomplex *in,
                         zcomplex *out)
{
    const unsigned chains = setting->array->chains;
    for (unsigned at = 0; at < chains * users; at++)
        out[at] = in[at] * setting->chain_scale[at % chains];
}

/* The paper takes F's unit columns to be orthogonal, and puts the power right afterwards. */
static void solve_published(hbf_oracle *self, hbf_rules rules, const hbf_setting *setting,
                            const hbf_block *block)
{
    hbf_wmmse *wmmse = &self->wmmse;
    const unsigned chains = setting->array->chains;
    const unsigned count = chains * block->users;
    scale_chains(setting, block->users, self->baseband, wmmse->channel);
    hbf_wmmse_prepare(wmmse, chains, block);
    hbf_wmmse_solve(wmmse, rules);
    scale_chains(setting, block->users, wmmse->precoder, self->baseband);

    /* |F B| = |L' B| */
    multiply(chains, block->users, chains, ADJOINT, setting->factor, PLAIN, self->baseband,
             self->channel);
    const double power = energy(self->channel, count);
    const double scale = power > 0 ? 1 / sqrt(power) : 0;
    scale_by(self->baseband, count, scale);
    scale_by(wmmse->precoder, count, scale);
    hbf_wmmse_measure(wmmse);
}

void hbf_oracle_whiten(hbf_oracle *oracle, const hbf_setting *setting, const hbf_block *block,
                       unsigned subband)
{
    const unsigned chains = setting->array->chains;
    project(oracle, setting, block, subband);
    multiply(chains, block->users, chains, PLAIN, setting->whitener, PLAIN, oracle->baseband,
             oracle->wmmse.channel);
}

static void write_weights(const hbf_oracle *self, const hbf_setting *setting, hbf_complex *weights)
{
    const double amplitude = sqrt(setting->power);
    for (unsigned at = 0; at < self->wmmse.users * setting->array->chains; at++)
        weights[at] = (hbf_complex)(amplitude * self->baseband[at]);
}

void hbf_oracle_unwhiten(hbf_oracle *oracle, const hbf_setting *setting, hbf_complex *weights)
{
    const unsigned chains = setting->array->chains;
    multiply(chains, oracle->wmmse.users, chains, ADJOINT, setting->whitener, PLAIN,
             oracle->wmmse.precoder, oracle->baseband);
    write_weights(oracle, setting, weights);
}

void hbf_oracle_solve(hbf_oracle *oracle, hbf_rules rules, const hbf_setting *setting,
                      const hbf_block *block, unsigned subband, hbf_complex *weights, double *rates)
{
    if (rules.published) {
        project(oracle, setting, block, subband);
        solve_published(oracle, rules, setting, block);
        write_weights(oracle, setting, weights);
    } else {
        hbf_oracle_whiten(oracle, setting, block, subband);
        hbf_wmmse_prepare(&oracle->wmmse, setting->array->chains, block);
        hbf_wmmse_solve(&oracle->wmmse, rules);
        hbf_oracle_unwhiten(oracle, setting, weights);
    }
    for (unsigned user = 0; user < block->users; user++)
        rates[user] += log1p(oracle->wmmse.sinr[user]) / M_LN2;
}
