#include "digital/saa.h"

#include <lapacke.h>
#include <string.h>

#include "core/block.h"
#include "core/random.h"

/* The rounds gain little each, so the digital stage's usual 0.1% would stop them early. */
static const double TOLERANCE = 2e-5;
enum { MAX_ROUNDS = 50 };

/* The logarithm rewards weights that null the interference of single draws, which is worth nothing
 * on the true channel. So a draw's interference is shrunk towards the exact mean: wholly with up to
 * this many draws a chain, and ever less with more. */
static const double TRUSTED_DRAWS_A_CHAIN = 4;

/* Draws are centred, and with enough of them whitened, so that their mean and covariance are exact.
 * Opposite pairs would centre them too, but a pair leaks alike, and so counts as one draw. */
static void draw_normal(hbf_saa *self, unsigned chains)
{
    hbf_random random = hbf_random_start(0, 0);
    zcomplex mean[HBF_MAX_CHAINS] = {0};
    for (unsigned at = 0; at < chains * self->draws; at++) {
        self->normal[at] = hbf_random_gaussian(&random);
        mean[at % chains] += self->normal[at] / self->draws;
    }
    for (unsigned at = 0; at < chains * self->draws; at++)
        self->normal[at] -= mean[at % chains];
    if (self->draws <= chains)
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
    self->shrinkage = fmin(1, TRUSTED_DRAWS_A_CHAIN * chains / draws);
    self->normal = hbf_arena_matrix(&arena, chains, draws);
    self->offsets = hbf_arena_matrix(&arena, chains, draws * max_users);
    self->covariances = hbf_arena_matrix(&arena, chains, chains * max_users);
    self->channels = hbf_arena_matrix(&arena, chains, draws * max_users);
    self->moments = hbf_arena_matrix(&arena, chains, chains * max_users);
    self->gains = hbf_arena_matrix(&arena, max_users, draws);
    self->weighted = hbf_arena_matrix(&arena, chains, larger(draws, max_users));
    self->system = hbf_arena_matrix(&arena, chains, chains);
    self->own = hbf_arena_matrix(&arena, chains, chains * max_users);
    self->next = hbf_arena_matrix(&arena, chains, max_users);
    self->plain = hbf_arena_matrix(&arena, chains, max_users);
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
    for (unsigned user = 0; user < users; user++) {
        const zcomplex *root = errors->roots + user * chains * chains;
        multiply(chains, saa->draws, chains, PLAIN, root, PLAIN, saa->normal,
                 saa->offsets + user * chains * saa->draws);
        multiply(chains, chains, chains, PLAIN, root, ADJOINT, root,
                 saa->covariances + user * chains * chains);
    }
}

/* Over the error itself, and not over its draws. */
static double mean_interference(hbf_saa *self, const hbf_wmmse *wmmse, unsigned user)
{
    const unsigned chains = wmmse->inputs;
    multiply(chains, wmmse->users, chains, PLAIN, self->moments + user * chains * chains, PLAIN,
             wmmse->precoder, self->weighted);
    double sum = 0;
    for (unsigned other = 0; other < wmmse->users; other++)
        for (unsigned at = other * chains; at < (other + 1) * chains && other != user; at++)
            sum += creal(times(conj(wmmse->precoder[at]), self->weighted[at]));
    return fmax(sum, 0);
}

/* Finds u and lambda for each draw of one user, and adds its terms to the next round's systems:
 * the mean of d (g g' + I) on the left and of u lambda g on the right. Returns its mean rate. */
static double add_user(hbf_saa *self, const hbf_wmmse *wmmse, unsigned user)
{
    const unsigned chains = wmmse->inputs;
    const unsigned users = wmmse->users;
    const zcomplex *channels = self->channels + user * chains * self->draws;
    const double weight = wmmse->priority[user] / self->draws;
    const double steady = 1 + self->shrinkage * mean_interference(self, wmmse, user);
    multiply(users, self->draws, chains, ADJOINT, wmmse->precoder, PLAIN, channels, self->gains);

    double rate = 0;
    double mu = 0;
    for (unsigned draw = 0; draw < self->draws; draw++) {
        const zcomplex *gains = self->gains + draw * users;
        const double wanted = abs2(gains[user]);
        const double interference =
            energy(gains, user) + energy(gains + user + 1, users - user - 1);
        const double unwanted = steady + (1 - self->shrinkage) * interference;
        const double d = weight * wanted / unwanted / (wanted + unwanted);
        const zcomplex u_lambda = conj(gains[user]) * (weight / unwanted);
        rate += log1p(wanted / unwanted);
        mu += d;
        for (unsigned m = 0; m < chains; m++) {
            self->weighted[m + draw * chains] = sqrt(d) * channels[m + draw * chains];
            self->next[m + user * chains] += times(u_lambda, channels[m + draw * chains]);
        }
    }

    /* Only interference is shrunk, so `own` undoes the shrinking for the user's own stream. */
    zcomplex *own = self->own + user * chains * chains;
    const zcomplex *moment = self->moments + user * chains * chains;
    cblas_zherk(CblasColMajor, CblasLower, CblasNoTrans, (int)chains, (int)self->draws, 1,
                self->weighted, (int)chains, 0, own, (int)chains);
    for (unsigned column = 0; column < chains; column++) {
        for (unsigned at = column * (chains + 1); at < (column + 1) * chains; at++) {
            const zcomplex sampled = own[at];
            own[at] = self->shrinkage * (sampled - mu * moment[at]);
            self->system[at] += sampled - own[at];
        }
        self->system[column * (chains + 1)] += mu;
    }
    return rate / (M_LN2 * self->draws);
}

/* Sets up the next round's systems. Writes rates[user], and returns their weighted sum. */
static double measure(hbf_saa *self, const hbf_wmmse *wmmse, double *rates)
{
    memset(self->system, 0, sizeof(zcomplex) * wmmse->inputs * wmmse->inputs);
    memset(self->next, 0, sizeof(zcomplex) * wmmse->inputs * wmmse->users);
    double rate = 0;
    for (unsigned user = 0; user < wmmse->users; user++) {
        rates[user] = add_user(self, wmmse, user);
        rate += wmmse->priority[user] * rates[user];
    }
    return rate;
}

static bool normalise(zcomplex *precoder, unsigned count)
{
    const double power = energy(precoder, count);
    if (isnormal(power))
        scale_by(precoder, count, 1 / sqrt(power));
    return isnormal(power);
}

/* Leaves the plain round's precoder in `next`; false if there is none. */
static bool solve_systems(hbf_saa *self, unsigned chains, unsigned users)
{
    const int m = (int)chains;
    for (unsigned user = 0; user < users; user++) {
        zcomplex *own = self->own + user * chains * chains;
        for (unsigned at = 0; at < chains * chains; at++)
            own[at] += self->system[at];
        if (LAPACKE_zposv_work(LAPACK_COL_MAJOR, 'L', m, 1, own, m, self->next + user * chains, m))
            return false;
    }
    return normalise(self->next, chains * users);
}

/* Improves wmmse's precoder, and writes its mean rates[user]. A plain round moves by about one part
 * in the SINR, so the rounds gather momentum, and start again from rest if the rate falls. */
static void run_rounds(hbf_saa *self, hbf_wmmse *wmmse, double *rates)
{
    const unsigned count = wmmse->inputs * wmmse->users;
    memcpy(self->plain, wmmse->precoder, sizeof(zcomplex) * count);
    double rate = measure(self, wmmse, rates);
    unsigned streak = 0;
    for (unsigned round = 0; round < MAX_ROUNDS; round++) {
        if (!solve_systems(self, wmmse->inputs, wmmse->users))
            return;
        const double momentum = streak / (streak + 1.0);
        for (unsigned at = 0; at < count; at++) {
            wmmse->precoder[at] = self->next[at] + momentum * (self->next[at] - self->plain[at]);
            self->plain[at] = self->next[at];
        }
        normalise(wmmse->precoder, count);
        const double last_rate = rate;
        rate = measure(self, wmmse, rates);
        streak++;
        if (rate < last_rate && momentum > 0) {
            memcpy(wmmse->precoder, self->plain, sizeof(zcomplex) * count);
            rate = measure(self, wmmse, rates);
            streak = 0;
        }
        if (rate - last_rate <= TOLERANCE * last_rate)
            return;
    }
}

/* Fills a user's drawn channels and their second moment, over its noise. */
static void load_user(hbf_saa *self, unsigned chains, unsigned user, const zcomplex *estimate,
                      double noise)
{
    const unsigned drawn = chains * self->draws;
    const unsigned square = chains * chains;
    const double scale = 1 / sqrt(noise);
    for (unsigned at = 0; at < drawn; at++)
        self->channels[at + user * drawn] =
            scale * (estimate[at % chains] + self->offsets[at + user * drawn]);
    for (unsigned at = 0; at < square; at++)
        self->moments[at + user * square] =
            (times(estimate[at % chains], conj(estimate[at / chains])) +
             self->covariances[at + user * square]) /
            noise;
}

void hbf_saa_solve(hbf_saa *saa, hbf_oracle *oracle, const hbf_setting *setting,
                   const hbf_block *block, unsigned subband, hbf_complex *weights, double *rates)
{
    hbf_wmmse *wmmse = &oracle->wmmse;
    const unsigned chains = setting->array->chains;
    hbf_block exact = *block;
    exact.error_variance = NULL;

    hbf_oracle_whiten(oracle, setting, block, subband);
    for (unsigned user = 0; user < block->users; user++) {
        const zcomplex *estimate = wmmse->channel + user * chains;
        const double power = energy(estimate, chains) + block->error_variance[user];
        load_user(saa, chains, user, estimate,
                  fmax(hbf_block_noise(&exact, user), power / HBF_MAX_SNR));
    }
    hbf_wmmse_prepare(wmmse, chains, block);
    hbf_wmmse_solve(wmmse, hbf_rules_for(HBF_METHOD_REFINED));

    double mean_rates[HBF_MAX_USERS] = {0};
    run_rounds(saa, wmmse, mean_rates);
    hbf_oracle_unwhiten(oracle, setting, weights);
    for (unsigned user = 0; user < block->users; user++)
        rates[user] += mean_rates[user];
}
