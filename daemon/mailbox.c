#include "mailbox.h"

#include <stdalign.h>
#include <stdlib.h>

enum { INDEX_MASK = 3, UNREAD = 4 };

bool mailbox_init(mailbox *self, size_t size)
{
    self->size = (size + alignof(max_align_t) - 1) / alignof(max_align_t) * alignof(max_align_t);
    self->copies = calloc(3, self->size);
    self->writing = 0;
    self->reading = 1;
    atomic_init(&self->spare, 2);
    return self->copies != NULL;
}

void mailbox_free(mailbox *self)
{
    free(self->copies);
}

void *mailbox_draft(mailbox *self)
{
    return self->copies + self->writing * self->size;
}

void mailbox_post(mailbox *self)
{
    self->writing = atomic_exchange(&self->spare, self->writing | UNREAD) & INDEX_MASK;
}

bool mailbox_collect(mailbox *self)
{
    if (!(atomic_load(&self->spare) & UNREAD))
        return false;
    self->reading = atomic_exchange(&self->spare, self->reading) & INDEX_MASK;
    return true;
}

const void *mailbox_value(const mailbox *self)
{
    return self->copies + self->reading * self->size;
}
