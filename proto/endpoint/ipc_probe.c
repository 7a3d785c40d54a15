#include "ipc_probe.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

const char *ipc_path_obstacle(const char *path)
{
    struct stat existing;
    if (lstat(path, &existing) != 0)
        return NULL;
    if (!S_ISSOCK(existing.st_mode))
        return "a file that is no socket is there";

    struct sockaddr_un address = {.sun_family = AF_UNIX};
    snprintf(address.sun_path, sizeof address.sun_path, "%s", path);
    const int probe = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (probe < 0)
        return strerror(errno);
    const int error =
        connect(probe, (const struct sockaddr *)&address, sizeof address) == 0 ? 0 : errno;
    close(probe);
    if (error == ECONNREFUSED || error == ENOENT)
        return NULL;
    return error == EACCES ? "another user's socket is there" : "another process is using it";
}
