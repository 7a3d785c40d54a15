/* All that a front end is told about one block, whatever the format. */
#ifndef DAEMON_REPLY_H
#define DAEMON_REPLY_H

#include "users.h"

#include <hbf/setting.h>

typedef struct reply {
    hbf_header header; /* of the BB message */
    const hbf_setting *setting;
    const hbf_complex *weights; /* [subband][user][chain], as the payload decodes */
    const void *payload;
    const user_terms *terms;
    id_list left_out;
} reply;

#endif
