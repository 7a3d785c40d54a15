/* The estimator's socket. Where a plain publisher would drop a message, this one waits: for a
 * subscriber, for room in its queue, and at the end until all has been taken.
 * A function is false after printing an error, or silently when it was interrupted. */
#ifndef TOOLS_SENDER_H
#define TOOLS_SENDER_H

#include <hbf/message.h>
#include <stdbool.h>

/* `hbf record` subscribes to this beside everything, so that it is not taken for the daemon. */
#define RECORDER_MARK "hbf record"

enum { MAX_EXPECTED = 256 };

typedef struct sender sender;

/* It binds, unless the endpoint says otherwise. Each wait may last timeout_s. */
sender *sender_open(const char *endpoint, double timeout_s);
void sender_close(sender *self);

/* Before the first wait: the start of a message that will be sent, for up to MAX_EXPECTED of them.
 * Only a subscription that selects one of these counts, since a bus also brings those of others.
 * With none, any counts. */
void sender_expect(sender *self, const void *start, size_t size);

bool sender_await_subscriber(sender *self);

/* Sends a header and the payload that its sizes call for. */
bool sender_send(sender *self, const hbf_header *header, const void *payload);

/* Sends any bytes. With `more`, the next frame belongs to the same message. */
bool sender_send_frame(sender *self, const void *data, size_t size, bool more);

/* Waits until every message has been taken, even after an interrupt. */
bool sender_flush(sender *self);

#endif
