#include "digital/wmmse.h"

#include <lapacke.h>
#include <string.h>

#include "core/block.h"

/* Float32 weights cannot null deeper than about 140 dB, so no user is planned for more than 120.
 * This also bounds the condition of every system solved here. */
static const double MAX_SNR = 1e12;

void hbf_wmmse_init(hbf_wmmse *wmmse, hbf_arena *arena, unsigned max_inputs, unsigned max_users)
{
    wmmse->channel = hbf_arena_matrix(arena, max_inputs, max_users);
    wmmse->precoder = hbf_arena_matrix(arena, max_inputs, max_users);
    wmmse->gram = hbf_arena_matrix(arena, max_users, max_users);
    wmmse->system = hbf_arena_matrix(arena, max_users, max_users);
    wmmse->mix = hbf_arena_matrix(arena, max_users, max_users);
    wmmse->last_mix = hbf_arena_matrix(arena, max_users, max_users);
    wmmse->gains = hbf_arena_matrix(arena, max_users, max_users);
}

void hbf_wmmse_prepare(hbf_wmmse *wmmse, unsigned inputs, const hbf_block *block)
{
    wmmse->inputs = inputs;
    wmmse->users = block->users;
    hbf_block_priorities(block, wmmse->priority);
    for (unsigned user = 0; user < block->users; user++) {
        zcomplex *column = wmmse->channel + user * inputs;
        const double noise = fmax(hbf_block_noise(block, user), energy(column, inputs) / MAX_SNR);
        scale_by(column, inputs, 1 / sqrt(noise));
    }
}

double hbf_wmmse_measure(hbf_wmmse *wmmse)
{
    const unsigned users = wmmse->users;
    multiply(users, users, wmmse->inputs, ADJOINT, wmmse->channel, PLAIN, wmmse->precoder,
             wmmse->gains);
    double rate = 0;
    for (unsigned k = 0; k < users; k++) {
        double unwanted = 1;
        for (unsigned j = 0; j < users; j++)
            unwanted += j == k ? 0 : abs2(wmmse->gains[k + j * users]);
        const double wanted = abs2(wmmse->gains[k + k * users]);
        wmmse->sinr[k] = wanted / unwanted;
        wmmse->mse_weight[k] = wmmse->priority[k] * wmmse->sinr[k] / (wanted + unwanted);
        rate += wmmse->priority[k] * log1p(wmmse->sinr[k]) / M_LN2;
    }
    return rate;
}

/* W = S (loading I + S Gamma S)^-1 diag(column_scale); false if the system is singular. */
static bool solve_mix(hbf_wmmse *self, double loading, const double *row_scale,
                      const double *column_scale)
{
    const unsigned users = self->users;
    for (unsigned j = 0; j < users; j++) {
        for (unsigned k = 0; k < users; k++) {
            const unsigned at = k + j * users;
            self->system[at] = row_scale[k] * row_scale[j] * self->gram[at] + (k == j) * loading;
            self->mix[at] = k == j ? column_scale[j] : 0;
        }
    }
    const int n = (int)users;
    if (LAPACKE_zposv_work(LAPACK_COL_MAJOR, 'L', n, n, self->system, n, self->mix, n) != 0)
        return false;
    for (unsigned at = 0; at < users * users; at++)
        self->mix[at] *= row_scale[at % users];
    multiply(self->inputs, users, users, PLAIN, self->channel, PLAIN, self->mix, self->precoder);
    return true;
}

static void normalise(hbf_wmmse *self)
{
    const double power = energy(self->precoder, self->inputs * self->users);
    const double scale = power > 0 ? 1 / sqrt(power) : 0;
    scale_by(self->precoder, self->inputs * self->users, scale);
    scale_by(self->mix, self->users * self->users, scale);
}

/* W = Gamma^-1; false if the users cannot be told apart. */
static bool start_zero_forcing(hbf_wmmse *self)
{
    double ones[HBF_MAX_USERS];
    for (unsigned k = 0; k < self->users; k++)
        ones[k] = 1;
    if (!solve_mix(self, 0, ones, ones))
        return false;
    for (unsigned at = 0; at < self->users * self->users; at += self->users + 1)
        if (!(creal(self->mix[at]) * creal(self->gram[at]) < MAX_SNR))
            return false;
    return true;
}

/* Regularised ZF. It is also what the first round makes of any ZF start. */
static void start_regularised(hbf_wmmse *self, bool powers_by_priority)
{
    double row_scale[HBF_MAX_USERS];
    double column_scale[HBF_MAX_USERS];
    for (unsigned k = 0; k < self->users; k++) {
        row_scale[k] = sqrt(self->priority[k] / self->users);
        column_scale[k] = sqrt(self->priority[k]);
    }
    if (!solve_mix(self, 1, row_scale, column_scale))
        memset(self->precoder, 0, sizeof(zcomplex) * self->inputs * self->users);
    for (unsigned k = 0; k < self->users && powers_by_priority; k++) {
        zcomplex *stream = self->precoder + k * self->inputs;
        const double power = energy(stream, self->inputs);
        scale_by(stream, self->inputs, power > 1e-280 ? sqrt(self->priority[k] / power) : 0);
    }
}

/* W = (mu I + diag(d) Gamma)^-1 diag(u lambda), in its Hermitian form with S = sqrt(d / mu). */
static bool update(hbf_wmmse *self)
{
    double mu = 0;
    for (unsigned k = 0; k < self->users; k++)
        mu += self->mse_weight[k];
    if (!(mu > 1e-280))
        return false;
    double row_scale[HBF_MAX_USERS];
    double column_scale[HBF_MAX_USERS];
    for (unsigned k = 0; k < self->users; k++) {
        row_scale[k] = sqrt(self->mse_weight[k] / mu);
        column_scale[k] = sqrt(self->priority[k] * (1 + self->sinr[k]) / mu);
    }
    return solve_mix(self, 1, row_scale, column_scale);
}

static double relative_change(const hbf_wmmse *self)
{
    const unsigned count = self->users * self->users;
    double change = 0;
    for (unsigned at = 0; at < count; at++)
        change += abs2(self->mix[at] - self->last_mix[at]);
    return sqrt(change / energy(self->last_mix, count));
}

void hbf_wmmse_solve(hbf_wmmse *wmmse, hbf_rules rules)
{
    const unsigned users = wmmse->users;
    multiply(users, users, wmmse->inputs, ADJOINT, wmmse->channel, PLAIN, wmmse->channel,
             wmmse->gram);
    wmmse->rounds = 0;
    if (!rules.published || !start_zero_forcing(wmmse)) {
        start_regularised(wmmse, !rules.published);
        wmmse->rounds = rules.published;
    }
    normalise(wmmse);
    double rate = hbf_wmmse_measure(wmmse);

    for (bool settled = false; !settled && wmmse->rounds < rules.max_rounds; wmmse->rounds++) {
        memcpy(wmmse->last_mix, wmmse->mix, sizeof(zcomplex) * users * users);
        if (!update(wmmse))
            break;
        const double change = rules.published ? relative_change(wmmse) : 0;
        const double last_rate = rate;
        normalise(wmmse);
        rate = hbf_wmmse_measure(wmmse);
        settled = rules.published ? change <= rules.tolerance
                                  : rate - last_rate < rules.tolerance * last_rate;
    }
}
