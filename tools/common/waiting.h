/* Time, and the signals that cut a wait short. */
#ifndef TOOLS_WAITING_H
#define TOOLS_WAITING_H

#include <stdbool.h>
#include <stdint.h>

#define NS_PER_S UINT64_C(1000000000)
#define NS_PER_MS UINT64_C(1000000)
#define NEVER UINT64_MAX

/* The longest time that an option may give, in seconds; its nanoseconds fit 64 bits. */
#define MAX_SECONDS 1e9

/* Further behind its schedule than this, a sender's catching up would only be a burst for the
 * daemon to skip. */
#define MAX_LAG_NS (250 * NS_PER_MS)

/* Deadlines are on the monotonic clock. */
uint64_t now_ns(void);
uint64_t wall_clock_ns(void);
uint64_t deadline_after(double seconds);
double seconds_since(uint64_t start_ns);

/* From here on SIGINT, SIGTERM, SIGHUP and SIGPIPE only make `interrupted` true. */
void catch_interrupts(void);
void interrupt_on(int signal_number); /* and one more */
bool interrupted(void);

/* How long the next wait may block: to the deadline, but briefly, since a signal that comes just
 * before a wait does not end it. */
uint64_t wait_slice_ns(uint64_t deadline_ns);
long wait_slice_ms(uint64_t deadline_ns); /* rounded up */

/* Returns early when interrupted. */
void sleep_until(uint64_t deadline_ns);

#endif
