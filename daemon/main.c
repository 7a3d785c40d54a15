/* hbfd's command line and signals. */
#include "daemon.h"
#include "log.h"
#include "service.h"

#include <errno.h>
#include <getopt.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sysexits.h>
#include <unistd.h>

enum { EXIT_USAGE = 2 };

static const char USAGE[] =
    "Usage: hbfd [--check] --config FILE\n"
    "\n"
    "The hybrid precoding daemon: channel estimates in, phase codes and weights out.\n"
    "\n"
    "  -c, --config FILE  the configuration, in libconfig syntax\n"
    "      --check        validate it and the files it names, print every key, exit\n"
    "  -h, --help         print this text\n"
    "      --version      print the version\n"
    "\n"
    "The least that a configuration holds:\n"
    "  array = { antennas = 32; chains = 4; };\n"
    "  precoder = { noise = 0.1; };\n"
    "\n"
    "HBF_KERNEL=avx512|avx2|neon|generic forces an instruction set.\n"
    "SIGTERM and SIGINT end the daemon with status 0. SIGHUP reloads the file.\n"
    "A mistake in a file stops start-up with status 78, and any other failure with 1.\n";

static daemon_requests requests = {-1, -1};

static void pass_on(int signal_number)
{
    const int saved = errno;
    const uint64_t one = 1;
    const ssize_t written =
        write(signal_number == SIGHUP ? requests.reload : requests.stop, &one, sizeof one);
    (void)written; /* it fails only when a request is already waiting */
    errno = saved;
}

/* A handler, not a signalfd: OpenBLAS starts threads before main, with no signal blocked. */
static bool catch_signals(void)
{
    const struct sigaction caught = {.sa_handler = pass_on, .sa_flags = SA_RESTART};
    const struct sigaction ignore = {.sa_handler = SIG_IGN};
    requests.stop = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    requests.reload = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    if (requests.stop >= 0 && requests.reload >= 0 && sigaction(SIGTERM, &caught, NULL) == 0 &&
        sigaction(SIGINT, &caught, NULL) == 0 && sigaction(SIGHUP, &caught, NULL) == 0 &&
        sigaction(SIGPIPE, &ignore, NULL) == 0 && sigaction(SIGXFSZ, &ignore, NULL) == 0)
        return true;
    log_line(LEVEL_ERROR, "cannot catch signals: %s", strerror(errno));
    return false;
}

static int check(const char *path)
{
    daemon_config config;
    return daemon_config_load(&config, path) && daemon_check(&config, stdout) && fflush(stdout) == 0
               ? EXIT_SUCCESS
               : EXIT_FAILURE;
}

static int serve(const char *path)
{
    static const int STATUSES[] = {[DAEMON_STOPPED] = EXIT_SUCCESS,
                                   [DAEMON_FAILED] = EXIT_FAILURE,
                                   [DAEMON_MISCONFIGURED] = EX_CONFIG};
    daemon_config config;
    daemon_end end = DAEMON_MISCONFIGURED;
    if (daemon_config_load(&config, path))
        end = catch_signals() ? daemon_run(&config, path, requests) : DAEMON_FAILED;
    service_end(end != DAEMON_STOPPED);
    return STATUSES[end];
}

int main(int argc, char **argv)
{
    static const struct option OPTIONS[] = {{"config", required_argument, NULL, 'c'},
                                            {"check", no_argument, NULL, 'k'},
                                            {"help", no_argument, NULL, 'h'},
                                            {"version", no_argument, NULL, 'v'},
                                            {0}};
    log_find_journal();
    const char *path = NULL;
    bool check_only = false;
    for (int option; (option = getopt_long(argc, argv, "c:h", OPTIONS, NULL)) != -1;) {
        switch (option) {
        case 'c':
            path = optarg;
            break;
        case 'k':
            check_only = true;
            break;
        case 'h':
            fputs(USAGE, stdout);
            return EXIT_SUCCESS;
        case 'v':
            printf("hbfd %s\n", hbf_version());
            return EXIT_SUCCESS;
        default:
            fputs("Try hbfd --help.\n", stderr);
            return EXIT_USAGE;
        }
    }
    if (!path || optind < argc) {
        log_line(LEVEL_ERROR, "expected --config FILE and no other argument; try hbfd --help");
        return EXIT_USAGE;
    }
    return check_only ? check(path) : serve(path);
}
