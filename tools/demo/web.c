#include "demo/web.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

static bool is_set(const char *variable)
{
    const char *value = getenv(variable);
    return value && *value;
}

/* A grandchild in a session of its own: the demo takes a child's end for its daemon's, and Ctrl-C
 * should not close the browser. The address has been printed, so a failure needs no word. */
static void launch(char *program, char *url)
{
    const pid_t child = fork();
    if (child == 0) {
        const int nowhere = open("/dev/null", O_RDWR | O_CLOEXEC);
        if (setsid() >= 0 && dup2(nowhere, STDIN_FILENO) >= 0 &&
            dup2(nowhere, STDOUT_FILENO) >= 0 && dup2(nowhere, STDERR_FILENO) >= 0 && fork() == 0)
            execvp(program, (char *[]){program, url, NULL});
        _exit(EXIT_SUCCESS);
    }
    if (child > 0)
        waitpid(child, NULL, 0);
}

monitor *web_start(const subject_plan *daemon)
{
    monitor *service = monitor_start(&(monitor_plan){.address = {"127.0.0.1", "0"},
                                                     .subjects = daemon,
                                                     .subject_count = 1,
                                                     .interval_s = 0.25,
                                                     .timeout_s = 5});
    if (!service)
        return NULL;
    listener door = *monitor_listener(service);
    printf("  The live page is at %s until this ends; Ctrl-C ends it.\n\n", door.url);
    fflush(stdout);
    char *browser = getenv("BROWSER"); /* a list or a command line is left to xdg-open */
    if (browser && *browser && !strpbrk(browser, " :"))
        launch(browser, door.url);
    else if (is_set("DISPLAY") || is_set("WAYLAND_DISPLAY"))
        launch("xdg-open", door.url);
    return service;
}
