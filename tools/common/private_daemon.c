#include "common/private_daemon.h"

#include "common/print.h"
#include "common/waiting.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

static const char PROGRAM[] = "hbfd";
static const char FOLDER_PATTERN[] = "/hbf-XXXXXX";
static const double STOP_TIMEOUT_S = 10;

bool private_daemon_prepare(private_daemon *self)
{
    *self = (private_daemon){0};
    const char *parent = getenv("TMPDIR");
    if (!parent || !*parent || strlen(parent) + sizeof FOLDER_PATTERN > FOLDER_BYTES)
        parent = "/tmp";
    snprintf(self->folder, sizeof self->folder, "%s%s", parent, FOLDER_PATTERN);
    if (!mkdtemp(self->folder)) {
        self->folder[0] = '\0';
        return FAIL("cannot create a folder in %s: %s", parent, strerror(errno));
    }
    snprintf(self->csi, sizeof self->csi, "ipc://%s/csi", self->folder);
    snprintf(self->out, sizeof self->out, "ipc://%s/out", self->folder);
    snprintf(self->stats, sizeof self->stats, "ipc://%s/stats", self->folder);
    return true;
}

static void remove_folder(const char *path)
{
    DIR *folder = opendir(path);
    if (!folder)
        return;
    for (const struct dirent *entry; (entry = readdir(folder));)
        unlinkat(dirfd(folder), entry->d_name, 0);
    closedir(folder);
    rmdir(path);
}

/* Every byte is escaped, since TMPDIR may hold any. */
static void write_endpoint(FILE *stream, const char *key, const char *endpoint)
{
    fprintf(stream, "    %s = \"", key);
    for (; *endpoint; endpoint++)
        fprintf(stream, "\\x%02x", (unsigned char)*endpoint);
    fputs("\";\n", stream);
}

static bool write_configuration(const private_daemon *self, const char *path, const char *settings)
{
    FILE *stream = fopen(path, "wxe");
    if (stream) {
        fprintf(stream, "%ssockets = {\n", settings);
        write_endpoint(stream, "csi", self->csi);
        write_endpoint(stream, "out", self->out);
        write_endpoint(stream, "stats", self->stats);
        fputs("};\n", stream);
    }
    return (stream && fclose(stream) == 0) || FAIL("cannot write %s: %s", path, strerror(errno));
}

static const char *find_program(char path[PATH_MAX])
{
    const ssize_t length = readlink("/proc/self/exe", path, PATH_MAX - sizeof PROGRAM);
    char *slash = length > 0 ? memrchr(path, '/', (size_t)length) : NULL;
    if (!slash)
        return PROGRAM;
    memcpy(slash + 1, PROGRAM, sizeof PROGRAM);
    return access(path, X_OK) == 0 ? path : PROGRAM;
}

/* In a group of its own, so that Ctrl-C reaches only the parent, which then ends it in good order.
 * It also ends if the parent is killed. A failure's errno goes to `report`. */
static _Noreturn void become_daemon(char *const *words, pid_t parent, int log, int report)
{
    if (setpgid(0, 0) == 0 && prctl(PR_SET_PDEATHSIG, SIGTERM) == 0 && getppid() == parent &&
        dup2(log, STDOUT_FILENO) >= 0 && dup2(log, STDERR_FILENO) >= 0)
        execvp(words[0], words);
    const int error = errno;
    _exit(write(report, &error, sizeof error) < 0 ? 126 : 127);
}

static bool spawn(private_daemon *self, char *configuration)
{
    char path[PATH_MAX];
    char *const words[] = {(char *)find_program(path), "--config", configuration, NULL};
    int report[2];
    if (pipe2(report, O_CLOEXEC) != 0)
        return FAIL("cannot start hbfd: %s", strerror(errno));
    const pid_t parent = getpid(), child = fork();
    if (child == 0)
        become_daemon(words, parent, fileno(self->log), report[1]);
    int error = child < 0 ? errno : 0;
    close(report[1]);
    if (child > 0 && read(report[0], &error, sizeof error) > 0)
        waitpid(child, NULL, 0);
    else if (child > 0)
        self->pid = child;
    close(report[0]);
    return self->pid > 0 ||
           FAIL("cannot start hbfd, from beside hbf or from the PATH: %s", strerror(error));
}

bool private_daemon_start(private_daemon *self, const char *settings)
{
    char path[PRIVATE_NAME_BYTES];
    snprintf(path, sizeof path, "%s/log", self->folder);
    self->log = fopen(path, "a+e");
    if (!self->log)
        return FAIL("cannot write %s: %s", path, strerror(errno));
    snprintf(path, sizeof path, "%s/hbfd.conf", self->folder);
    return write_configuration(self, path, settings) && spawn(self, path);
}

bool private_daemon_is_running(const private_daemon *self)
{
    siginfo_t ended = {0};
    return self->pid > 0 &&
           waitid(P_PID, (id_t)self->pid, &ended, WEXITED | WNOHANG | WNOWAIT) == 0 &&
           ended.si_pid == 0;
}

static void print_log(FILE *log)
{
    char line[1024];
    rewind(log);
    while (fgets(line, sizeof line, log)) {
        line[strcspn(line, "\n")] = '\0';
        fputs("  ", stderr);
        print_escaped(stderr, line);
        fputc('\n', stderr);
    }
}

static bool end_process(const private_daemon *self)
{
    const bool was_running = private_daemon_is_running(self);
    kill(self->pid, SIGTERM);
    const uint64_t deadline_ns = deadline_after(STOP_TIMEOUT_S);
    while (private_daemon_is_running(self) && now_ns() < deadline_ns)
        nanosleep(&(struct timespec){.tv_nsec = 10 * NS_PER_MS}, NULL);
    kill(self->pid, SIGKILL);
    int status = 0;
    waitpid(self->pid, &status, 0);

    /* SIGTERM kills it outright if it comes before its handler is in place. */
    if (was_running && (status == 0 || (WIFSIGNALED(status) && WTERMSIG(status) == SIGTERM)))
        return true;
    print_error("hbfd ended %s, with %s %d", was_running ? "badly" : "early",
                WIFSIGNALED(status) ? "signal" : "status",
                WIFSIGNALED(status) ? WTERMSIG(status) : WEXITSTATUS(status));
    print_log(self->log);
    return false;
}

bool private_daemon_stop(private_daemon *self)
{
    const bool ok = self->pid == 0 || end_process(self);
    if (self->log)
        fclose(self->log);
    if (self->folder[0])
        remove_folder(self->folder);
    *self = (private_daemon){0};
    return ok;
}
