/* Rounds weights to an integer format, so that they neither clip nor exceed a power limit. */
#ifndef PROTO_QUANTISER_H
#define PROTO_QUANTISER_H

#include <hbf/message.h>
#include <hbf/setting.h>

typedef struct quantiser quantiser;

/* For BB messages with the format and the chains of `largest`, and no more subbands or users.
 * `full_scale` is the value of the integer 32767, or 0 to fit each block's peak. NULL if there is
 * no memory; nothing else here allocates. */
quantiser *quantiser_create(const hbf_header *largest, double full_scale);
void quantiser_destroy(quantiser *self);

/* Takes finite weights[subband][user][chain] of the header's sizes, and sets the header's format
 * and scale. Whole subbands are scaled down as far as the limits need. */
void quantiser_execute(quantiser *self, const hbf_setting *setting, const hbf_complex *weights,
                       hbf_header *header);

/* The last block's payload, and the weights that it decodes to. */
const void *quantiser_payload(const quantiser *self);
const hbf_complex *quantiser_weights(const quantiser *self);

#endif
