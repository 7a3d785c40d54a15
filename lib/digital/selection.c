#include "digital/selection.h"

#include "digital/rules.h"

int hbf_user_to_switch_off(unsigned users, const zcomplex *inverse, const double *share,
                           const double *priority, double rate)
{
    double error[HBF_MAX_USERS]; /* V_kk, the mean square error on the dual uplink */
    double slope[HBF_MAX_USERS]; /* of a user's weighted rate against the log of total power */
    for (unsigned k = 0; k < users; k++) {
        error[k] = creal(inverse[k + k * users]);
        slope[k] = priority[k] * (1 - energy(inverse + k * users, users) / error[k]);
    }
    int worst = -1;
    double most = HBF_LEAST_SELECTION_GAIN(rate) * M_LN2;
    for (unsigned j = 0; j < users; j++) {
        const double freed = share[j] / (1 - share[j] / 2);
        double ratio[HBF_MAX_USERS]; /* by which each V_kk falls without j */
        double gain = priority[j] * log(error[j]), ceiling = 0;
        for (unsigned k = 0; k < users; k++) {
            ratio[k] = k == j ? 1 : 1 - abs2(inverse[k + j * users]) / (error[k] * error[j]);
            ratio[k] = ratio[k] > 1e-16 ? ratio[k] : 1e-16;
            gain += k == j ? 0 : freed * slope[k];
            ceiling += priority[k] * (1 / ratio[k] - 1);
        }
        if (gain + ceiling <= most || share[j] <= HBF_MIN_SHARE)
            continue; /* as nearly always, which saves the logarithms */
        for (unsigned k = 0; k < users; k++)
            gain -= priority[k] * log(ratio[k]);
        if (gain > most) {
            most = gain;
            worst = (int)j;
        }
    }
    return worst;
}

static unsigned best_addition(unsigned users, const zcomplex *swept, const double *priority,
                              const bool *chosen)
{
    unsigned best = 0;
    double most = -INFINITY;
    for (unsigned j = 0; j < users; j++) {
        const double own = fmax(creal(swept[j + j * users]), 1);
        double gain = priority[j] * log(own);
        for (unsigned k = 0; k < users; k++)
            if (chosen[k])
                gain -= priority[k] *
                        log1p(abs2(swept[k + j * users]) / (own * -creal(swept[k + k * users])));
        if (!chosen[j] && gain > most) {
            most = gain;
            best = j;
        }
    }
    return best;
}

static void sweep(unsigned users, unsigned pivot, zcomplex *swept)
{
    const double size = fmax(creal(swept[pivot + pivot * users]), 1);
    zcomplex column[HBF_MAX_USERS];
    for (unsigned k = 0; k < users; k++)
        column[k] = k == pivot ? -1 : swept[k + pivot * users];
    for (unsigned j = 0; j < users; j++)
        for (unsigned k = 0; k < users; k++)
            swept[k + j * users] = (k == pivot || j == pivot ? 0 : swept[k + j * users]) -
                                   times(column[k], conj(column[j])) / size;
}

void hbf_choose_subset(unsigned users, unsigned chains, const zcomplex *gram,
                       const double *priority, zcomplex *scratch, double *weight)
{
    bool chosen[HBF_MAX_USERS] = {0};
    for (unsigned j = 0; users > chains && j < users; j++)
        for (unsigned k = 0; k < users; k++)
            scratch[k + j * users] =
                gram[k + j * users] * (sqrt(priority[k] * priority[j]) / chains) + (k == j);
    for (unsigned chain = 0; users > chains && chain < chains; chain++) {
        const unsigned user = best_addition(users, scratch, priority, chosen);
        chosen[user] = true;
        sweep(users, user, scratch);
    }
    for (unsigned k = 0; k < users; k++)
        weight[k] = users <= chains || chosen[k] ? priority[k] : 0;
}
