/* What is known of a block's users beside their channels: from the message's extension records,
 * or else from the configuration. */
#ifndef DAEMON_USERS_H
#define DAEMON_USERS_H

#include "config.h"

#include <hbf/message.h>

typedef struct user_terms {
    number_list priority, noise, error_variance; /* each has no entry, or one for each user */
    uint32_t ids[HBF_MAX_USERS]; /* each user's row, unless the message names them */
    bool has_ids;
} user_terms;

/* False if a record has the wrong length, a value that is not allowed, or an identifier twice. */
bool user_terms_read(user_terms *self, const void *frame, size_t frame_size,
                     const hbf_header *header, const daemon_config *config);

/* The block then borrows from `self`. */
void user_terms_lend(const user_terms *self, hbf_block *block);

#endif
