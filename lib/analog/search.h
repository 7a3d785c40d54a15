/* The refined analog stage: its state, and the moves that improve the current point. */
#ifndef HBF_ANALOG_SEARCH_H
#define HBF_ANALOG_SEARCH_H

#include "analog/objective.h"
#include "core/random.h"
#include "core/setting.h"

typedef struct hbf_search {
    const hbf_array *array;
    hbf_objective objective;
    hbf_point current, trial, best;

    /* These are [chain][height]. */
    float *slope, *trial_slope, *reach;
    float *movable; /* 0 for a phase that is held on the hardware's grid, otherwise 1 */
    float *score;
    hbf_curvature memory;
    double rewiring_drag, least_gain;

    zcomplex *targets; /* antennas x target_count: the directions that the beams should span */
    unsigned target_count;
    zcomplex *wanted; /* antennas x chains */
    double last_value, gain;
} hbf_search;

void hbf_search_init(hbf_search *search, hbf_arena *arena, const hbf_array *array);

/* Fills `setting` from a checked block of CSI or covariance, and sets `gain`. */
hbf_status hbf_search_run(hbf_search *search, hbf_eigen *eigen, const hbf_block *block,
                          unsigned rounds, const hbf_setting *previous, hbf_setting *setting);

/* start.c. The last three set the current point's beams and wiring. */
void hbf_targets_from_users(hbf_search *search);
void hbf_targets_from_eigen(hbf_search *search, const hbf_eigen *eigen);
void hbf_start_from_targets(hbf_search *search);
void hbf_start_at_random(hbf_search *search, hbf_random *random);
void hbf_start_from_setting(hbf_search *search, const hbf_setting *setting);

/* shares.c. Each evaluates the current point afresh if it changes the shares. */
void hbf_shares_reset(hbf_search *search);
void hbf_shares_adapt(hbf_search *search, bool may_switch_off);

/* climb.c: L-BFGS on the movable phases. */
void hbf_climb_restart(hbf_search *search);
void hbf_climb(hbf_search *search, unsigned evaluations);

/* Evaluates the trial point, and makes it current if it is better. */
bool hbf_take_trial_if_better(hbf_search *search);

/* wiring.c. Swaps antennas between chains while that raises the sum of score[chain][antenna];
 * returns whether it swapped any. */
bool hbf_wiring_improve(const hbf_array *array, const float *score, unsigned height,
                        uint8_t *wiring);
void hbf_rewire(hbf_search *search);

/* grid.c: from continuous phases to the hardware's. It may leave the point's value out of date. */
void hbf_settle_on_grid(hbf_search *search, unsigned rounds);

#endif
