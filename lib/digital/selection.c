#include "digital/selection.h"

#include "digital/rules.h"

int hbf_user_to_switch_off(unsigned users, const zcomplex *inverse, const double *share,
                           const double *priority, double rate, unsigned most_users)
{
    double error[HBF_MAX_USERS]; /* V_kk, the mean square error on the dual uplink */
    double slope[HBF_MAX_USERS]; /* of a user's weighted rate against the log of total power */
    for (unsigned k = 0; k < users; k++) {
        error[k] = creal(inverse[k + k * users]);
        slope[k] = priority[k] * (1 - energy(inverse + k * users, users) / error[k]);
    }
    int worst = -1;
    unsigned on = 0;
    for (unsigned k = 0; k < users; k++)
        on += share[k] > HBF_MIN_SHARE;
    double most = on > most_users ? -INFINITY : HBF_LEAST_SELECTION_GAIN(rate) * M_LN2;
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
