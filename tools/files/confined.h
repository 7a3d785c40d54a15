/* Runs a function in a child process, where it can neither print nor take this one down. */
#ifndef TOOLS_CONFINED_H
#define TOOLS_CONFINED_H

#include <stdbool.h>
#include <stddef.h>

typedef struct confinement {
    size_t seconds; /* of processor time */
    size_t bytes;   /* of address space, beyond what is in use */
} confinement;

typedef enum confined_end {
    CONFINED_SUCCEEDED,
    CONFINED_FAILED,    /* it returned false, crashed or met a limit; nothing was printed */
    CONFINED_ABANDONED, /* it could not start or was interrupted; an error was printed */
} confined_end;

confined_end run_confined(bool (*function)(const void *context), const void *context,
                          confinement limits);

#endif
