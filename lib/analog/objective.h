/* What the refined search climbs, in nats; "The refined search" in docs/method.md derives both.
 *
 * From CSI it is the weighted sum rate itself, on the dual uplink. From a covariance, where users
 * cannot be told apart, it is log det(I + X' P X). P projects on the beams. */
#ifndef HBF_ANALOG_OBJECTIVE_H
#define HBF_ANALOG_OBJECTIVE_H

#include "analog/columns.h"
#include "analog/eigen.h"
#include "core/array.h"

/* A candidate setting, and what its last evaluation found. */
typedef struct hbf_point {
    float *beams;    /* F in column form, zero where it is not wired */
    uint8_t *wiring; /* [antenna], for subarrays */
    double *share;   /* [subband][user] of the power */

    double value;      /* -inf if it could not be found */
    float *pull;       /* the gradient plus stiffness times F: the phases that F is drawn to */
    float *stiffness;  /* [chain] */
    zcomplex *inverse; /* each subband's V */
} hbf_point;

typedef struct hbf_objective {
    const hbf_array *array;
    const hbf_kernel *kernel;
    unsigned height;
    unsigned evaluations;

    bool by_user, equal_priorities;
    unsigned subbands, users; /* from a covariance: 1, and the number of eigenvectors */
    float *channel;           /* X in column form, [subband][user], over the root of the noise */
    double priority[HBF_MAX_USERS];

    zcomplex *seen, *beam_inverse, *solved, *weighted, *middle, *mix, *coupling;
    hbf_complex *channel_mix, *beam_mix;
} hbf_objective;

void hbf_objective_init(hbf_objective *objective, hbf_arena *arena, const hbf_array *array);
void hbf_point_init(hbf_point *point, hbf_arena *arena, const hbf_objective *objective);

/* Copies the beams, wiring and shares, and not what an evaluation finds. */
void hbf_point_copy(const hbf_objective *objective, const hbf_point *from, hbf_point *to);

static inline void hbf_point_swap(hbf_point *a, hbf_point *b)
{
    const hbf_point kept = *a;
    *a = *b;
    *b = kept;
}

/* Takes a checked block of CSI, or evenly spaced subbands of a wide one. */
hbf_status hbf_objective_load_csi(hbf_objective *objective, const hbf_block *block);

/* Takes the eigenvectors of a checked block of covariance. */
void hbf_objective_load_eigen(hbf_objective *objective, const hbf_eigen *eigen,
                              const hbf_block *block);

/* Gives each subband's shares to the users whom the digital stage would serve through the beams. */
void hbf_objective_choose_users(hbf_objective *objective, hbf_point *point);

void hbf_objective_evaluate(hbf_objective *objective, hbf_point *point);

#endif
