#include "files/confined.h"

#include "common/print.h"
#include "common/waiting.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

/* 0 if it is not known. */
static size_t address_space_in_use(void)
{
    char pages[32] = "";
    FILE *stream = fopen("/proc/self/statm", "re");
    const bool known = stream && fgets(pages, sizeof pages, stream);
    if (stream)
        fclose(stream);
    return known ? strtoul(pages, NULL, 10) * (size_t)sysconf(_SC_PAGESIZE) : 0;
}

/* A limit that cannot be set is above one that is in force already. */
static void confine(confinement limits)
{
    const size_t bytes = address_space_in_use() + limits.bytes;
    setrlimit(RLIMIT_AS, &(struct rlimit){bytes, bytes});
    setrlimit(RLIMIT_CPU, &(struct rlimit){limits.seconds, limits.seconds});
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    const int nowhere = open("/dev/null", O_WRONLY | O_CLOEXEC);
    dup2(nowhere, STDOUT_FILENO);
    dup2(nowhere, STDERR_FILENO);
}

confined_end run_confined(bool (*function)(const void *context), const void *context,
                          confinement limits)
{
    signal(SIGCHLD, SIG_DFL); /* if it came ignored, the child's status would be lost */
    const pid_t child = fork();
    if (child < 0) {
        print_error("cannot start a process: %s", strerror(errno));
        return CONFINED_ABANDONED;
    }
    if (child == 0) {
        confine(limits);
        _exit(function(context) ? EXIT_SUCCESS : EXIT_FAILURE);
    }
    int status = -1;
    while (waitpid(child, &status, WNOHANG) == 0) {
        if (interrupted())
            kill(child, SIGKILL);
        poll(NULL, 0, 1);
    }
    if (!interrupted())
        return status == 0 ? CONFINED_SUCCEEDED : CONFINED_FAILED;
    print_error("interrupted");
    return CONFINED_ABANDONED;
}
