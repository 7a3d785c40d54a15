#include "digital/wmmse.h"

#include <lapacke.h>
#include <string.h>

#include "core/block.h"
#include "digital/selection.h"

void hbf_wmmse_init(hbf_wmmse *wmmse, hbf_arena *arena, unsigned max_inputs, unsigned max_users)
{
    wmmse->channel = hbf_arena_matrix(arena, max_inputs, max_users);
    wmmse->precoder = hbf_arena_matrix(arena, max_inputs, max_users);
    wmmse->gram = hbf_arena_matrix(arena, max_users, max_users);
    wmmse->system = hbf_arena_matrix(arena, max_users, max_users);
    wmmse->inverse = hbf_arena_matrix(arena, max_users, max_users);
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
        const double noise =
            fmax(hbf_block_noise(block, user), energy(column, inputs) / HBF_MAX_SNR);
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

/* V = (loading I + S Gamma S)^-1 and W = S V diag(sqrt(gain)), for S = diag(sqrt(share)).
 * False if the system is singular. */
static bool solve_mix(hbf_wmmse *self, double loading, const double *gain)
{
    const unsigned users = self->users;
    double scale[HBF_MAX_USERS];
    for (unsigned k = 0; k < users; k++)
        scale[k] = sqrt(self->share[k]);
    for (unsigned j = 0; j < users; j++) {
        for (unsigned k = 0; k < users; k++) {
            const unsigned at = k + j * users;
            self->system[at] = scale[k] * scale[j] * self->gram[at] + (k == j) * loading;
            self->inverse[at] = k == j;
        }
    }
    const int n = (int)users;
    if (LAPACKE_zposv_work(LAPACK_COL_MAJOR, 'L', n, n, self->system, n, self->inverse, n) != 0)
        return false;
    for (unsigned j = 0; j < users; j++)
        for (unsigned k = 0; k < users; k++)
            self->mix[k + j * users] = scale[k] *
                                       sqrt(self->share[j] > HBF_MIN_SHARE ? gain[j] : 0) *
                                       self->inverse[k + j * users];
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
    for (unsigned k = 0; k < self->users; k++)
        self->share[k] = 1;
    if (!solve_mix(self, 0, self->share))
        return false;
    for (unsigned at = 0; at < self->users * self->users; at += self->users + 1)
        if (!(creal(self->mix[at]) * creal(self->gram[at]) < HBF_MAX_SNR))
            return false;
    return true;
}

/* Regularised ZF at the present shares. Unless each stream is then given its share of the power,
 * it is what the first round makes of a ZF start. */
static void start_regularised(hbf_wmmse *self, bool shares_are_powers)
{
    if (!solve_mix(self, 1, self->priority))
        memset(self->precoder, 0, sizeof(zcomplex) * self->inputs * self->users);
    for (unsigned k = 0; k < self->users && shares_are_powers; k++) {
        zcomplex *stream = self->precoder + k * self->inputs;
        const double power = energy(stream, self->inputs);
        scale_by(stream, self->inputs, power > 1e-280 ? sqrt(self->share[k] / power) : 0);
    }
}

/* Returns the sum of the weights, and leaves the shares alone if that is nothing. */
static double set_shares(hbf_wmmse *self, const double *weight)
{
    double sum = 0;
    for (unsigned k = 0; k < self->users; k++)
        sum += weight[k];
    if (!(sum > 1e-280))
        return 0;
    for (unsigned k = 0; k < self->users; k++)
        self->share[k] = fmax(weight[k] / sum, HBF_MIN_SHARE);
    return sum;
}

/* W = (mu I + diag(d) Gamma)^-1 diag(u lambda), in its Hermitian form. */
static bool update(hbf_wmmse *self)
{
    const double mu = set_shares(self, self->mse_weight);
    if (mu == 0)
        return false;
    double gain[HBF_MAX_USERS];
    for (unsigned k = 0; k < self->users; k++)
        gain[k] = self->priority[k] * (1 + self->sinr[k]) / mu;
    return solve_mix(self, 1, gain);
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
        double weight[HBF_MAX_USERS];
        hbf_choose_subset(users, rules.selects ? wmmse->inputs : users, wmmse->gram,
                          wmmse->priority, wmmse->system, weight);
        set_shares(wmmse, weight);
        start_regularised(wmmse, !rules.published);
        wmmse->rounds = rules.published;
    }
    normalise(wmmse);
    double rate = hbf_wmmse_measure(wmmse);

    bool settled = false;
    for (unsigned switched_off = 0; wmmse->rounds < rules.max_rounds;) {
        const double last_rate = rate;
        const bool may_select = rules.selects && switched_off + 1 < users;
        const int user = may_select ? hbf_user_to_switch_off(users, wmmse->inverse, wmmse->share,
                                                             wmmse->priority, rate)
                                    : -1;
        if (user >= 0) {
            for (unsigned k = 0; k < users; k++)
                wmmse->share[k] =
                    (int)k == user || wmmse->share[k] <= HBF_MIN_SHARE ? 0 : wmmse->share[k];
            set_shares(wmmse, wmmse->share);
            start_regularised(wmmse, true);
            switched_off++;
        } else {
            memcpy(wmmse->last_mix, wmmse->mix, sizeof(zcomplex) * users * users);
            if (settled || !update(wmmse))
                break;
            wmmse->rounds++;
        }
        const double change = rules.published ? relative_change(wmmse) : 0;
        normalise(wmmse);
        rate = hbf_wmmse_measure(wmmse);
        settled = rules.published ? change <= rules.tolerance
                                  : user < 0 && rate - last_rate < rules.tolerance * last_rate;
    }
}
