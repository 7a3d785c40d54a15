/* The true channel, block after block: a file that starts again at its end, or the simulator. */
#ifndef TOOLS_CHANNEL_SOURCE_H
#define TOOLS_CHANNEL_SOURCE_H

#include "files/channel_file.h"

#include <hbf/channel.h>

typedef struct channel_source channel_source;

/* Both give NULL after an error has been printed. The file is borrowed, and its covariance is an
 * average that remembers about `memory_blocks`; 0 keeps none. With a `balance_noise` above 0 its
 * users are balanced, as by hbf_tracker_set_balanced. The model's struct_size is unread. */
channel_source *channel_source_play(channel_file *file, unsigned memory_blocks,
                                    double balance_noise);
channel_source *channel_source_simulate(const hbf_channel_model *model);
void channel_source_close(channel_source *self);

/* The simulator has 0 blocks, as it has no end. */
channel_shape channel_source_shape(const channel_source *self);

/* Moves on a block, and writes csi[subband][user][antenna]. False after an error has been printed.
 */
bool channel_source_next(channel_source *self, hbf_complex *csi);

/* Writes q[antenna][antenna] as of the last block; false if there is nothing to steer on. */
bool channel_source_covariance(const channel_source *self, hbf_complex *covariance);

#endif
