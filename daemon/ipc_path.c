#include "ipc_path.h"

#include <errno.h>
#include <fcntl.h>
#include <grp.h>
#include <ipc_probe.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#define LOCK_SUFFIX ".lock"

enum { LOCK_PATH_BYTES = ENDPOINT_BYTES + sizeof LOCK_SUFFIX };

bool ipc_mode_of(const daemon_config *config, mode_t *mode)
{
    const size_t digits = strlen(config->ipc_mode);
    *mode = (mode_t)strtoul(config->ipc_mode, NULL, 8);
    return (digits == 3 || digits == 4) && strspn(config->ipc_mode, "01234567") == digits &&
           *mode <= ACCESSPERMS;
}

bool ipc_group_of(const daemon_config *config, gid_t *group)
{
    const char *name = config->ipc_group;
    *group = (gid_t)-1;
    if (!*name)
        return true;
    const struct group *entry = getgrnam(name);
    const unsigned long long number = entry ? entry->gr_gid : strtoull(name, NULL, 10);
    *group = (gid_t)number;
    return entry || (strspn(name, "0123456789") == strlen(name) && number < (gid_t)-1);
}

/* The kernel drops the lock however its holder ends. A holder that leaves in order also deletes
 * the file, so a lock counts only if its file is still the one at the path. */
static const char *take_lock(const char *path, int *lock)
{
    char lock_path[LOCK_PATH_BYTES];
    snprintf(lock_path, sizeof lock_path, "%s" LOCK_SUFFIX, path);
    for (;;) {
        *lock = open(lock_path, O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0600);
        if (*lock < 0)
            return errno == EACCES && access(lock_path, F_OK) == 0
                       ? "another user's hbfd holds it, or has left its " LOCK_SUFFIX " file"
                       : strerror(errno);
        struct stat held = {0}, named;
        const int error = flock(*lock, LOCK_EX | LOCK_NB) || fstat(*lock, &held) ? errno : 0;
        if (!error && lstat(lock_path, &named) == 0 && named.st_ino == held.st_ino)
            return NULL;
        close(*lock);
        if (error)
            return error == EWOULDBLOCK ? "another hbfd is using it, or it is listed twice"
                                        : strerror(error);
    }
}

/* A lock file is empty, so one that holds anything is somebody's own. */
static void drop_lock(const char *path, int lock)
{
    char lock_path[LOCK_PATH_BYTES];
    snprintf(lock_path, sizeof lock_path, "%s" LOCK_SUFFIX, path);
    struct stat held;
    if (fstat(lock, &held) == 0 && S_ISREG(held.st_mode) && held.st_size == 0)
        unlink(lock_path);
    close(lock);
}

static const char *bind_to(int listener, const char *path)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    const size_t length = strlen(path);
    memcpy(address.sun_path, path, length);
    if (*path == '@')
        address.sun_path[0] = '\0';
    if (bind(listener, (const struct sockaddr *)&address,
             (socklen_t)(offsetof(struct sockaddr_un, sun_path) + length)) == 0)
        return NULL;
    return errno == EADDRINUSE ? "another process is using it" : strerror(errno);
}

static const char *set_permissions(const char *path, const daemon_config *config)
{
    mode_t mode;
    gid_t group;
    if (!ipc_group_of(config, &group) || lchown(path, (uid_t)-1, group) != 0)
        return "it cannot be given to sockets.ipc_group; is hbfd's user in that group?";
    /* Before 2.32, glibc cannot promise not to follow a link. */
    const bool set =
        ipc_mode_of(config, &mode) && (fchmodat(AT_FDCWD, path, mode, AT_SYMLINK_NOFOLLOW) == 0 ||
                                       (errno == ENOTSUP && chmod(path, mode) == 0));
    return set ? NULL : strerror(errno);
}

static const char *bind_file(ipc_claim *claim, int listener, const char *path,
                             const daemon_config *config)
{
    const char *problem = take_lock(path, &claim->lock);
    if (problem)
        return problem;
    problem = ipc_path_obstacle(path);
    if (!problem) {
        unlink(path);
        problem = bind_to(listener, path);
    }
    if (problem) {
        drop_lock(path, claim->lock);
        return problem;
    }
    claim->path = path;
    return set_permissions(path, config);
}

/* Nobody can connect before `listen`, and by then the file has its group and mode. */
int ipc_path_listen(ipc_claim *claim, const char *path, const daemon_config *config,
                    const char **problem)
{
    if (strlen(path) >= sizeof((struct sockaddr_un){0}).sun_path) {
        *problem = "the path is longer than 107 bytes";
        return -1;
    }
    const int listener = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (listener < 0) {
        *problem = strerror(errno);
        return -1;
    }
    *problem = *path == '@' ? bind_to(listener, path) : bind_file(claim, listener, path, config);
    if (!*problem && listen(listener, SOMAXCONN) != 0)
        *problem = strerror(errno);
    if (!*problem)
        return listener;
    close(listener);
    ipc_path_release(claim);
    return -1;
}

void ipc_path_release(ipc_claim *claim)
{
    if (!claim->path)
        return;
    struct stat file;
    if (lstat(claim->path, &file) == 0 && S_ISSOCK(file.st_mode))
        unlink(claim->path);
    drop_lock(claim->path, claim->lock);
    claim->path = NULL;
}
