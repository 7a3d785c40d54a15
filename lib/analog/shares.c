/* Each user's share of the power on the dual uplink, which follows the beams as they climb. */
#include "analog/search.h"

#include "digital/selection.h"

/* A smaller change is not worth an evaluation. */
static const double LEAST_CHANGE = 0.03;

void hbf_shares_reset(hbf_search *search)
{
    const hbf_objective *objective = &search->objective;
    for (unsigned at = 0; objective->by_user && at < objective->subbands * objective->users; at++)
        search->current.share[at] = objective->priority[at % objective->users] / objective->users;
    if (objective->by_user && objective->users > search->array->chains)
        hbf_objective_choose_users(&search->objective, &search->current);
    hbf_objective_evaluate(&search->objective, &search->current);
}

/* At the best shares each is in proportion to the rate's slope against its logarithm. A share falls
 * by steps, so that a user whom the first beams serve badly can recover. */
static void follow_slopes(unsigned users, const zcomplex *inverse, const double *priority,
                          const double *share, double *next)
{
    double total = 0;
    for (unsigned j = 0; j < users; j++) {
        next[j] = priority[j];
        for (unsigned k = 0; k < users; k++)
            next[j] -= priority[k] * abs2(inverse[k + j * users]) / creal(inverse[k * (users + 1)]);
        total += next[j];
    }
    for (unsigned j = 0; j < users; j++)
        next[j] = total > 1e-12 && share[j] > 0 ? fmax(next[j] / total, 0.3 * share[j]) : share[j];
}

void hbf_shares_adapt(hbf_search *search, bool may_switch_off)
{
    const hbf_objective *objective = &search->objective;
    const unsigned users = objective->users;
    if (!objective->by_user || !isfinite(search->current.value))
        return;
    hbf_point_copy(objective, &search->current, &search->trial);

    double change = 0;
    for (unsigned first = 0; first < objective->subbands * users; first += users) {
        const zcomplex *inverse = search->current.inverse + first * users;
        const double *share = search->current.share + first;
        double *next = search->trial.share + first;
        const int user = may_switch_off
                             ? hbf_user_to_switch_off(users, inverse, share, objective->priority,
                                                      search->current.value / M_LN2)
                             : -1;
        if (user >= 0)
            next[user] = 0;
        else
            follow_slopes(users, inverse, objective->priority, share, next);
        double total = 0;
        for (unsigned k = 0; k < users; k++)
            total += next[k];
        for (unsigned k = 0; k < users; k++) {
            next[k] /= total;
            change += fabs(next[k] - share[k]);
        }
    }
    if (change > LEAST_CHANGE * objective->subbands)
        hbf_take_trial_if_better(search);
}
