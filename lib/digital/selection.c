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
        double gain = priority[j] * log(error[j]);
        for (unsigned k = 0; k < users; k++) {
            const double overlap = abs2(inverse[k + j * users]) / (error[k] * error[j]);
            if (k != j)
                gain += freed * slope[k] - priority[k] * log(fmax(1 - overlap, 1e-16));
        }
        if (gain > most) {
            most = gain;
            worst = (int)j;
        }
    }
    return worst;
}
