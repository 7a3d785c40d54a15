/* Every --method behind one interface: the daemon's two, and the baselines. */
#ifndef TOOLS_PRECODER_H
#define TOOLS_PRECODER_H

#include <hbf/setting.h>

typedef enum precoder_method {
    METHOD_REFINED = HBF_METHOD_REFINED,
    METHOD_SUBSPACE = HBF_METHOD_SUBSPACE,
    METHOD_DIGITAL,    /* a chain behind every antenna: F is the identity */
    METHOD_OMP,        /* on a grid of angles */
    METHOD_OMP_ANGLES, /* on the paths' true angles */
    METHOD_FC,
    METHOD_PHASED_ZF,
    METHOD_HUI,
} precoder_method;

/* "refined", "subspace", "digital", "omp", "omp-angles", "fc", "phased-zf", "hui", NULL. */
extern const char *const PRECODER_NAMES[];

typedef struct precoder_plan {
    unsigned method;
    unsigned antennas, chains, connection, phase_states;
    unsigned users, subbands;
    unsigned rounds; /* of an analog search; HBF_DEFAULT_ROUNDS is every method's default */
    unsigned draws;  /* as for hbf_digital_set_draws */
} precoder_plan;

/* Whether a method has an analog stage of its own, which can steer on a covariance and serve many
 * blocks. The baselines find F and the weights together. */
static inline bool method_has_stages(unsigned method)
{
    return method == METHOD_REFINED || method == METHOD_SUBSPACE;
}

/* Why a plan cannot be run, as a static string; NULL if it can. */
const char *precoder_objection(const precoder_plan *plan);

typedef struct precoder precoder;

/* NULL after an error has been printed. */
precoder *precoder_create(const precoder_plan *plan);
void precoder_destroy(precoder *self);

/* Drops the setting in use, so that what follows does not depend on what came before. */
void precoder_forget(precoder *self);

/* For METHOD_OMP_ANGLES, before each block; the other methods ignore it. */
hbf_status precoder_set_angles(precoder *self, const double *angles, unsigned count);

/* Both stages, on a block of CSI. */
hbf_status precoder_execute(precoder *self, const hbf_block *block);

/* For a method with stages: the analog one, from CSI or a covariance and from the setting in use;
 * and the digital one, through the setting in use. */
hbf_status precoder_steer(precoder *self, const hbf_block *block);
hbf_status precoder_serve(precoder *self, const hbf_block *block);

/* The last results, which the precoder owns: analog[antenna][chain], and
 * weights[subband][user][chain]. METHOD_DIGITAL has as many chains as antennas. */
unsigned precoder_chains(const precoder *self);
const hbf_complex *precoder_analog(const precoder *self);
const hbf_complex *precoder_weights(const precoder *self);

/* The setting in use, for a method with stages. */
const hbf_setting *precoder_setting(const precoder *self);

/* The sum rate in bit/s/Hz that the last results promise on the block that they were made for. */
hbf_status precoder_sum_rate(const precoder *self, const hbf_block *block, double *rate);

/* As hbf_digital_kernel; NULL for a baseline. */
const char *precoder_kernel(const precoder *self);

/* As hbf_analog_evaluations; 0 for a baseline. */
unsigned precoder_evaluations(const precoder *self);

#endif
