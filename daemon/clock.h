/* The two clocks. Neither makes a system call on Linux. */
#ifndef DAEMON_CLOCK_H
#define DAEMON_CLOCK_H

#include <stdint.h>
#include <time.h>

#define NS_PER_S UINT64_C(1000000000)
#define NS_PER_MS UINT64_C(1000000)
#define NS_PER_US UINT64_C(1000)

static inline uint64_t read_clock_ns(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return (uint64_t)now.tv_sec * NS_PER_S + (uint64_t)now.tv_nsec;
}

static inline uint64_t monotonic_ns(void)
{
    return read_clock_ns(CLOCK_MONOTONIC);
}

static inline uint64_t wall_clock_us(void)
{
    return read_clock_ns(CLOCK_REALTIME) / NS_PER_US;
}

#endif
