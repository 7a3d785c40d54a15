#include "common/waiting.h"

#include <signal.h>
#include <stdatomic.h>
#include <time.h>

static atomic_bool stop_requested;

static uint64_t read_clock(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return (uint64_t)now.tv_sec * NS_PER_S + (uint64_t)now.tv_nsec;
}

uint64_t now_ns(void)
{
    return read_clock(CLOCK_MONOTONIC);
}

uint64_t wall_clock_ns(void)
{
    return read_clock(CLOCK_REALTIME);
}

uint64_t deadline_after(double seconds)
{
    return now_ns() + (uint64_t)(seconds * (double)NS_PER_S);
}

double seconds_since(uint64_t start_ns)
{
    return (double)(now_ns() - start_ns) / (double)NS_PER_S;
}

static void request_stop(int signal_number)
{
    (void)signal_number;
    stop_requested = true;
}

void interrupt_on(int signal_number)
{
    const struct sigaction stop = {.sa_handler = request_stop,
                                   .sa_flags = SA_RESTART | SA_NOCLDSTOP};
    sigaction(signal_number, &stop, NULL);
}

void catch_interrupts(void)
{
    interrupt_on(SIGINT);
    interrupt_on(SIGTERM);
    interrupt_on(SIGPIPE);

    struct sigaction hangup;
    if (sigaction(SIGHUP, NULL, &hangup) == 0 && hangup.sa_handler != SIG_IGN) /* not nohup */
        interrupt_on(SIGHUP);
}

bool interrupted(void)
{
    return stop_requested;
}

uint64_t wait_slice_ns(uint64_t deadline_ns)
{
    const uint64_t now = now_ns(), longest = 100 * NS_PER_MS;
    if (deadline_ns <= now)
        return 0;
    return deadline_ns - now < longest ? deadline_ns - now : longest;
}

long wait_slice_ms(uint64_t deadline_ns)
{
    return (long)((wait_slice_ns(deadline_ns) + NS_PER_MS - 1) / NS_PER_MS);
}

void sleep_until(uint64_t deadline_ns)
{
    for (uint64_t slice; !interrupted() && (slice = wait_slice_ns(deadline_ns)) > 0;)
        nanosleep(&(struct timespec){.tv_nsec = (long)slice}, NULL);
}
