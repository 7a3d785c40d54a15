/* The analog stage: phase-shifter settings from CSI or from a covariance. */
#ifndef HBF_ANALOG_H
#define HBF_ANALOG_H

#include <hbf/setting.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { HBF_DEFAULT_ROUNDS = 10, HBF_MAX_ROUNDS = 1000000 };

typedef struct hbf_analog hbf_analog;

HBF_API hbf_status hbf_analog_create(hbf_analog **analog, const hbf_array *array,
                                     hbf_method method);
HBF_API void hbf_analog_destroy(hbf_analog *analog);

/* The effort of the refined search, whose time grows in proportion. 0 keeps its start. The subspace
 * method ignores it. */
HBF_API void hbf_analog_set_rounds(hbf_analog *analog, unsigned rounds);

/* Fills `setting` from a block of CSI or a covariance, without allocating. `previous` is the
 * setting in use, or NULL; it is not `setting`. The refined method starts from it when it is the
 * better start, and copies it if it finds nothing better. Non-finite CSI counts as zero. After an
 * error `setting` is as it was. */
HBF_API hbf_status hbf_analog_execute(hbf_analog *analog, const hbf_block *block,
                                      const hbf_setting *previous, hbf_setting *setting);

/* How much more the last setting is predicted to give than its `previous`, as a share: 0.02 is 2%.
 * Infinite without a `previous`, and with the subspace method, which predicts nothing. */
HBF_API double hbf_analog_gain(const hbf_analog *analog);

/* How often the last search evaluated its objective, which is where its time goes. */
HBF_API unsigned hbf_analog_evaluations(const hbf_analog *analog);

/* The share of a block's channel energy, 0 to 1, that lies within reach of a setting's beams.
 * The block is CSI or a covariance. It costs one product of the block with F. */
HBF_API hbf_status hbf_analog_captured(hbf_analog *analog, const hbf_block *block,
                                       const hbf_setting *setting, double *share);

#ifdef __cplusplus
}
#endif
#endif
