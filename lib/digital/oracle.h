/* The digital stage for one subband in double precision. Tests hold the kernels against it, and
 * it takes over any subband that they cannot solve. */
#ifndef HBF_DIGITAL_ORACLE_H
#define HBF_DIGITAL_ORACLE_H

#include "core/setting.h"
#include "digital/wmmse.h"

typedef struct hbf_oracle {
    hbf_wmmse wmmse;
    zcomplex *channel;  /* antennas x users */
    zcomplex *baseband; /* chains x users */
} hbf_oracle;

void hbf_oracle_init(hbf_oracle *oracle, hbf_arena *arena, const hbf_array *array,
                     unsigned max_users);

/* Writes weights[user][chain] for one subband of a checked block, and adds to rates[user]. */
void hbf_oracle_solve(hbf_oracle *oracle, hbf_rules rules, const hbf_setting *setting,
                      const hbf_block *block, unsigned subband, hbf_complex *weights,
                      double *rates);

/* The two ends of the whitened form: a subband into wmmse's channel, and its precoder out. */
void hbf_oracle_whiten(hbf_oracle *oracle, const hbf_setting *setting, const hbf_block *block,
                       unsigned subband);
void hbf_oracle_unwhiten(hbf_oracle *oracle, const hbf_setting *setting, hbf_complex *weights);

#endif
