/* hbf: picks the subcommand. */
#include "commands.h"

#include <stdlib.h>
#include <string.h>

static const command *const COMMANDS[] = {&DEMO_COMMAND,   &FEED_COMMAND,    &WATCH_COMMAND,
                                          &RECORD_COMMAND, &STATUS_COMMAND,  &MONITOR_COMMAND,
                                          &KEYGEN_COMMAND, &INSPECT_COMMAND, &SOLVE_COMMAND,
                                          &SIM_COMMAND,    &BENCH_COMMAND,   NULL};

static void print_usage(FILE *stream)
{
    fputs("Usage: hbf COMMAND [OPTIONS]\n\n"
          "Tools around hbfd, the hybrid precoding daemon.\n\nCommands:\n",
          stream);
    for (const command *const *entry = COMMANDS; *entry; entry++)
        fprintf(stream, "  %-8s %s\n", (*entry)->name, (*entry)->summary);
    fputs("\n'hbf COMMAND --help' gives options and examples; 'hbf --version' the version.\n",
          stream);
}

static int dispatch(const char *name, int count, char **words)
{
    if (strcmp(name, "--version") == 0) {
        printf("hbf %s\n", hbf_version());
        return EXIT_SUCCESS;
    }
    if (strcmp(name, "--help") == 0 || strcmp(name, "-h") == 0 || strcmp(name, "help") == 0) {
        print_usage(stdout);
        return EXIT_SUCCESS;
    }
    for (const command *const *entry = COMMANDS; *entry; entry++)
        if (strcmp(name, (*entry)->name) == 0)
            return command_execute(*entry, count, words);
    print_error("unknown command '%s'", name);
    print_usage(stderr);
    return EXIT_USAGE;
}

int main(int argc, char **argv)
{
    if (argc < 2) {
        print_usage(stderr);
        return EXIT_USAGE;
    }
    hbf_blas_use_one_thread();
    const int status = dispatch(argv[1], argc - 2, argv + 2);
    if (fflush(stdout) == 0 && !ferror(stdout))
        return status;
    print_error("cannot write to standard output");
    return EXIT_FAILURE;
}
