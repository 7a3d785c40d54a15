/* The latest value of something, from one thread to one other, with neither waiting. Of three
 * copies each side holds one, and trades it for the spare. */
#ifndef DAEMON_MAILBOX_H
#define DAEMON_MAILBOX_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>

typedef struct mailbox {
    unsigned char *copies;
    size_t size;
    unsigned writing, reading;
    atomic_uint spare;
} mailbox;

/* The value starts as zeros. False if there is no memory. A zeroed mailbox may be freed. */
bool mailbox_init(mailbox *self, size_t size);
void mailbox_free(mailbox *self);

/* The writer fills the whole draft, and then posts it. */
void *mailbox_draft(mailbox *self);
void mailbox_post(mailbox *self);

/* The reader collects what was posted last, if there is anything new, and may read it until it
 * collects again. */
bool mailbox_collect(mailbox *self);
const void *mailbox_value(const mailbox *self);

#endif
