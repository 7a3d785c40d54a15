#include "realtime.h"

#include "log.h"

#include <errno.h>
#include <malloc.h>
#include <semaphore.h>
#include <signal.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <unistd.h>
#include <zmq.h>

enum { KEPT_BYTES = 16 << 20 };

static const struct {
    const char *name;
    size_t cpus;
    int priority; /* above the configured one, or -1 for none */
} ROLES[] = {
    [ROLE_BLOCK] = {"block", offsetof(daemon_config, block_cpus), 0},
    /* Higher, or a block thread that spins on the same processor would starve it. */
    [ROLE_IO] = {"io", offsetof(daemon_config, io_cpus), 1},
    [ROLE_ANALOG] = {"analog", offsetof(daemon_config, analog_cpus), -1},
    [ROLE_CONTROL] = {"control", offsetof(daemon_config, control_cpus), -1},
    [ROLE_SAVER] = {"saver", offsetof(daemon_config, control_cpus), -1},
    [ROLE_NOTIFIER] = {"notifier", offsetof(daemon_config, control_cpus), -1},
    [ROLE_WORKER] = {"worker", offsetof(daemon_config, worker_cpus), 0},
};

static void pin(thread_role role, const id_list *cpus)
{
    cpu_set_t wanted, granted;
    CPU_ZERO(&wanted);
    for (unsigned index = 0; index < cpus->count; index++)
        CPU_SET(cpus->entries[index], &wanted);
    if (sched_setaffinity(0, sizeof wanted, &wanted) != 0)
        log_line(LEVEL_WARNING,
                 "realtime.%s_cpus: none of these processors may be used; going on with any",
                 ROLES[role].name);
    else if (sched_getaffinity(0, sizeof granted, &granted) == 0 && !CPU_EQUAL(&wanted, &granted))
        log_line(LEVEL_WARNING, "realtime.%s_cpus: only %d of these processors may be used",
                 ROLES[role].name, CPU_COUNT(&granted));
}

void realtime_take_role(thread_role role, const daemon_config *config)
{
    const id_list *cpus = (const id_list *)((const char *)config + ROLES[role].cpus);
    if (cpus->count > 0)
        pin(role, cpus);
    if (config->priority == 0 || ROLES[role].priority < 0)
        return;
    const struct sched_param wanted = {.sched_priority =
                                           (int)config->priority + ROLES[role].priority};
    const int error = pthread_setschedparam(pthread_self(), SCHED_FIFO, &wanted);
    if (error)
        log_line(LEVEL_WARNING,
                 "realtime.priority: the %s thread cannot have SCHED_FIFO %d: %s; raise the limit "
                 "RTPRIO",
                 ROLES[role].name, wanted.sched_priority, strerror(error));
}

/* A nice thread still finishes its slice, but an idle one gives way at once. Any thread may lower
 * itself. */
void realtime_give_way(void)
{
    pthread_setschedparam(pthread_self(), SCHED_IDLE, &(struct sched_param){0});
}

void realtime_hurry(pthread_t thread)
{
    pthread_setschedparam(thread, SCHED_OTHER, &(struct sched_param){0});
}

typedef struct launch {
    thread_role role;
    const daemon_config *config;
    void *(*run)(void *), *argument;
    sem_t placed;
} launch;

static void *enter(void *launch_)
{
    launch *plan = launch_;
    void *(*run)(void *) = plan->run, *argument = plan->argument;
    char name[16];
    snprintf(name, sizeof name, "hbfd-%s", ROLES[plan->role].name);
    realtime_take_role(plan->role, plan->config);
    prctl(PR_SET_NAME, name);
    sem_post(&plan->placed);
    return run(argument);
}

bool realtime_start_thread(pthread_t *thread, thread_role role, const daemon_config *config,
                           void *(*run)(void *), void *argument)
{
    launch plan = {.role = role, .config = config, .run = run, .argument = argument};
    sem_init(&plan.placed, 0, 0);
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    const int error = pthread_create(thread, NULL, enter, &plan);
    if (!error)
        sem_wait(&plan.placed);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    sem_destroy(&plan.placed);
    if (error)
        log_line(LEVEL_ERROR, "cannot start the %s thread: %s", ROLES[role].name, strerror(error));
    return !error;
}

/* A context starts its threads with its first socket. */
static void *start_context(void *unused)
{
    (void)unused;
    void *context = zmq_ctx_new();
    if (context)
        zmq_close(zmq_socket(context, ZMQ_PAIR));
    return context;
}

/* ZeroMQ's own options abort the process when the system refuses them, so its threads inherit their
 * place from one of ours. */
void *realtime_open_context(const daemon_config *config)
{
    pthread_t thread;
    void *context = NULL;
    if (realtime_start_thread(&thread, ROLE_IO, config, start_context, NULL))
        pthread_join(thread, &context);
    return context;
}

/* ZeroMQ allocates every message. Left alone, malloc hands large ones back to the system, and each
 * block then waits for its pages to be faulted in again. */
void realtime_keep_freed_memory(void)
{
    mallopt(M_TRIM_THRESHOLD, KEPT_BYTES);
    mallopt(M_MMAP_THRESHOLD, KEPT_BYTES);
}

/* MCL_ONFAULT spares the stacks and buffers that are never touched. Under a finite limit,
 * MCL_FUTURE would turn a later allocation into a failure. */
void realtime_lock_memory(const daemon_config *config)
{
    struct rlimit limit;
    if (!config->lock_memory)
        return;
    const bool unlimited = geteuid() == 0 || (getrlimit(RLIMIT_MEMLOCK, &limit) == 0 &&
                                              limit.rlim_cur == RLIM_INFINITY);
    if (mlockall(MCL_CURRENT | MCL_ONFAULT | (unlimited ? MCL_FUTURE : 0)) != 0)
        log_line(LEVEL_WARNING, "realtime.lock_memory: %s; raise the limit MEMLOCK",
                 strerror(errno));
}
