/* An array, a channel and the objects that serve it, for the library's tests. */
#ifndef TESTS_LIB_SCENE_H
#define TESTS_LIB_SCENE_H

#include <hbf/hbf.h>

#include "core/numeric.h"
#include "digital/rules.h"
#include "support/unit.h"

static const char *const KERNELS[] = {"generic", "wide", "avx2", "avx512", "neon"};

typedef struct scene_plan {
    unsigned antennas, chains, users, subbands;
    hbf_connection connection;
    unsigned phase_states;
    hbf_method method;
    uint64_t seed;
    const hbf_calibration *calibration; /* or NULL */
} scene_plan;

typedef struct scene {
    scene_plan plan;
    hbf_array *array;
    hbf_setting *setting;
    hbf_analog *analog;
    hbf_digital *digital;
    hbf_channel *channel;
    hbf_complex *csi, *weights;
    hbf_block block; /* of `csi`, at 10 dB */
    double rates[HBF_MAX_USERS];
} scene;

void scene_open(scene *s, scene_plan plan);
void scene_close(scene *s);

/* Sizes, connection and phase states drawn from a seed. */
scene_plan scene_random_plan(uint64_t seed, hbf_method method);

hbf_complex *scene_row(const scene *s, unsigned subband, unsigned user);
size_t scene_csi_count(const scene *s);
size_t scene_weight_count(const scene *s);
void scene_scale_user(scene *s, unsigned user, float amplitude);

void scene_steer(scene *s);

/* These fill `weights` and `rates`, and return the sum rate on the true channel. */
double scene_precode(scene *s);
double scene_precode_by_oracle(scene *s, hbf_rules rules);
double scene_sum_rate(scene *s);

double scene_fully_digital_rate(const scene *s);

/* |F B|^2, from the public F. */
double scene_power(const scene *s, unsigned subband);

#endif
