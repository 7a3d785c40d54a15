/* A seeded channel simulator: the geometric model of "Hybrid Precoding Revisited", for a line of
 * antennas half a wavelength apart, with path delays, Doppler and angles that drift.
 *
 *   c[s][k][n] = sum_l gain_kl exp(-j pi n sin(angle_kl)) exp(-j 2 pi s delay_kl / subbands)
 *
 * The gains are complex Gaussian with variance 1 / paths, so an entry has mean power 1. */
#ifndef HBF_CHANNEL_H
#define HBF_CHANNEL_H

#include <hbf/common.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Fields are only ever appended, so build it with HBF_CHANNEL_MODEL(.antennas = ..., ...). */
typedef struct hbf_channel_model {
    size_t struct_size;
    unsigned antennas, users, subbands;
    unsigned paths;     /* for each user, 1 to 1024 */
    unsigned max_delay; /* in samples at the full bandwidth; delays are 0 to this, whole */
    double doppler;     /* the largest Doppler shift, in cycles a block */
    double drift;       /* the fastest turn of a path's angle, in radians a block */
    uint64_t seed;
} hbf_channel_model;

#define HBF_CHANNEL_MODEL(...) \
    ((hbf_channel_model){.struct_size = sizeof(hbf_channel_model), __VA_ARGS__})

typedef struct hbf_channel hbf_channel;

HBF_API hbf_status hbf_channel_create(hbf_channel **channel, const hbf_channel_model *model);
HBF_API void hbf_channel_destroy(hbf_channel *channel);

/* Draws new paths. They depend on the model's seed and on `draw` alone; create makes draw 0. */
HBF_API void hbf_channel_draw(hbf_channel *channel, uint64_t draw);

/* Draws new gains and keeps the angles and delays: independent fading under one covariance. */
HBF_API void hbf_channel_fade(hbf_channel *channel);

/* Moves time on by some blocks: gains turn with their Doppler shifts, and angles drift. */
HBF_API void hbf_channel_advance(hbf_channel *channel, double blocks);

/* Writes csi[subband][user][antenna]. */
HBF_API void hbf_channel_csi(const hbf_channel *channel, hbf_complex *csi);

/* Writes q[antenna][antenna], the mean over all gains at the present angles. */
HBF_API void hbf_channel_covariance(const hbf_channel *channel, hbf_complex *covariance);

/* Writes angles[user][path], in radians from broadside. */
HBF_API void hbf_channel_angles(const hbf_channel *channel, double *angles);

#ifdef __cplusplus
}
#endif
#endif
