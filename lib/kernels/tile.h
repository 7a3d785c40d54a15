/* What a tile's solution holds between the steps of the kernel.
 *
 * The noise is scaled to 1. With shares x, S = diag(sqrt(x)) and V = (I + S Gamma S)^-1, every
 * precoder met on the way is W = S V diag(sqrt(gain)); docs/method.md derives this form. */
#ifndef HBF_KERNELS_TILE_H
#define HBF_KERNELS_TILE_H

#include "kernels/kernel.h"
#include "kernels/vector.h"

typedef vec per_user[HBF_MAX_USERS];

typedef struct tile {
    cvec *channel;        /* conj(G)[user][chain] */
    cvec *weights;        /* [user][chain] */
    cvec *gram, *inverse; /* Gamma and V, packed */
    cvec *mix, *last_mix; /* W[stream][user] */
    per_user share, scale, gain;
    per_user complement;           /* 1 - V_kk */
    per_user stream_power;         /* at a gain of 1 */
    per_user wanted, interference; /* received powers times x; the noise is x times `power` */
    per_user sinr, rate;
    vec power;  /* trace(W' Gamma W) */
    mask sound; /* where single precision has been enough */
} tile;

INLINE mask is_on(const tile *t, unsigned user)
{
    return t->share[user] > HBF_MIN_SHARE;
}

#endif
