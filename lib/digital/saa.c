#include "digital/saa.h"

#include <lapacke.h>
#include <string.h>

#include "core/block.h"
#include "core/random.h"

/* The rounds gain little each, so the digital stage's usual 0.1% would stop them early. */
static const double TOLERANCE = 2e-4;
enum { MAX_ROUNDS = 50 };

/* Draws come in opposite pairs, and with enough of them are whitened, so that their mean and
 * covariance are exact. Fewer draws then stand for the error as well. */
static void draw_normal(hbf_saa *self, unsigned chains)
{
    hbf_random random = hbf_random_start(0, 0);
    for (unsigned at = 0; at < chains * self->draws; at++)
        self->normal[at] =
            at / chains % 2 ? -self->normal[at - chains] : hbf_random_gaussian(&random);
    if (self->draws < 2 * chains)
        return;
    const int m = (int)chains;
    const zcomplex one = 1;
    cblas_zherk(CblasColMajor, CblasLower, CblasNoTrans, m, (int)self->draws, 1.0 / self->draws,
                self->normal, m, 0, self->system, m);
    if (LAPACKE_zpotrf_work(LAPACK_COL_MAJOR, 'L', m, self->system, m) == 0)
        cblas_ztrsm(CblasColMajor, CblasLeft, CblasLower, CblasNoTrans, CblasNonUnit, m,
                    (int)self->draws, &one, self->system, m, self->normal, m);
}

hbf_status hbf_saa_create(hbf_saa **saa, unsigned chains, unsigned max_users, unsigned draws)
{
    hbf_arena arena = {0};
    hbf_saa *self = hbf_arena_take(&arena, 1, sizeof *self);
    if (!self)
        return HBF_ERROR_MEMORY;
    self->draws = draws;
    self->normal = hbf_arena_matrix(&arena, chains, draws);
    self->offsets = hbf_arena_matrix(&arena, chains, draws * max_users);
    self->channels = hbf_arena_matrix(&arena, chains, draws * max_users);
    self->gains = hbf_arena_matrix(&arena, max_users, draws);
    self->weighted = hbf_arena_matrix(&arena, chains, draws);
    self->system = hbf_arena_matrix(&arena, chains, chains);
    self->next = hbf_arena_matrix(&arena, chains, max_users);
    self->arena = arena;
    if (arena.failed) {
        hbf_arena_free(arena);
        return HBF_ERROR_MEMORY;
    }
    draw_normal(self, chains);
    *saa = self;
    return HBF_OK;
}

void hbf_saa_destroy(hbf_saa *saa)
{
    if (saa)
        hbf_arena_free(saa->arena);
}

void hbf_saa_draw(hbf_saa *saa, const hbf_errors *errors, unsigned chains, unsigned users)
{
    for (unsigned user = 0; user < users; user++)
        multiply(chains, saa->draws, chains, PLAIN, errors->roots + user * chains * chains, PLAIN,
                 saa->normal, saa->offsets + user * chains * saa->draws);
}

/* Finds u and lambda for each draw of one user, and adds its terms to the next round's system:
 * the mean of d (g g' + I) on the left and of u lambda g on the right. Returns its mean rate. */
static double add_user(hbf_saa *self, const hbf_wmmse *wmmse, unsigned user)
{
    const unsigned chains = wmmse->inputs;
    const unsigned users = wmmse->users;
    const zcomplex *channels = self->channels + user * chains * self->draws;
    const double weight = wmmse->priority[user] / self->draws;
    multiply(users, self->draws, chains, ADJOINT, wmmse->precoder, PLAIN, channels, self->gains);

    double rate = 0;
    double mu = 0;
    for (unsigned draw = 0; draw < self->draws; draw++) {
        const zcomplex *gains = self->gains + draw * users;
        const double wanted = abs2(gains[user]);
        const double unwanted =
            1 + energy(gains, user) + energy(gains + user + 1, users - user - 1);
        const double d = weight * wanted / unwanted / (wanted + unwanted);
        const zcomplex u_lambda = conj(gains[user]) * (weight / unwanted);
        rate += log1p(wanted / unwanted);
        mu += d;
        for (unsigned m = 0; m < chains; m++) {
            self->weighted[m + draw * chains] = sqrt(d) * channels[m + draw * chains];
            self->next[m + user * chains] += times(u_lambda, channels[m + draw * chains]);
        }
    }
    cblas_zherk(CblasColMajor, CblasLower, CblasNoTrans, (int)chains, (int)self->draws, 1,
                self->weighted, (int)chains, 1, self->system, (int)chains);
    for (unsigned m = 0; m < chains; m++)
        self->system[m * (chains + 1)] += mu;
    return rate / (M_LN2 * self->draws);
}

/* Improves wmmse's precoder, and writes its mean rates[user]. */
static void run_rounds(hbf_saa *self, hbf_wmmse *wmmse, double *rates)
{
    const int chains = (int)wmmse->inputs;
    const unsigned count = wmmse->inputs * wmmse->users;
    double last_rate = 0;
    for (unsigned round = 0;; round++) {
        memset(self->system, 0, sizeof(zcomplex) * wmmse->inputs * wmmse->inputs);
        memset(self->next, 0, sizeof(zcomplex) * count);
        double rate = 0;
        for (unsigned user = 0; user < wmmse->users; user++) {
            rates[user] = add_user(self, wmmse, user);
            rate += wmmse->priority[user] * rates[user];
        }
        if (round == MAX_ROUNDS || rate - last_rate <= TOLERANCE * last_rate ||
            LAPACKE_zposv_work(LAPACK_COL_MAJOR, 'L', chains, (int)wmmse->users, self->system,
                               chains, self->next, chains) != 0)
            return;
        const double power = energy(self->next, count);
        if (!isnormal(power))
            return;
        for (unsigned at = 0; at < count; at++)
            wmmse->precoder[at] = self->next[at] / sqrt(power);
        last_rate = rate;
    }
}

void hbf_saa_solve(hbf_saa *saa, hbf_oracle *oracle, const hbf_setting *setting,
                   const hbf_block *block, unsigned subband, hbf_complex *weights, double *rates)
{
    hbf_wmmse *wmmse = &oracle->wmmse;
    const unsigned chains = setting->array->chains;
    const unsigned per_user = chains * saa->draws;
    hbf_block exact = *block;
    exact.error_variance = NULL;

    hbf_oracle_whiten(oracle, setting, block, subband);
    for (unsigned user = 0; user < block->users; user++) {
        const zcomplex *estimate = wmmse->channel + user * chains;
        const double power = energy(estimate, chains) + block->error_variance[user];
        const double scale = 1 / sqrt(fmax(hbf_block_noise(&exact, user), power / HBF_MAX_SNR));
        for (unsigned at = 0; at < per_user; at++)
            saa->channels[at + user * per_user] =
                scale * (estimate[at % chains] + saa->offsets[at + user * per_user]);
    }
    hbf_wmmse_prepare(wmmse, chains, block);
    hbf_wmmse_solve(wmmse, hbf_rules_for(HBF_METHOD_REFINED));

    double mean_rates[HBF_MAX_USERS] = {0};
    run_rounds(saa, wmmse, mean_rates);
    hbf_oracle_unwhiten(oracle, setting, weights);
    for (unsigned user = 0; user < block->users; user++)
        rates[user] += mean_rates[user];
}
