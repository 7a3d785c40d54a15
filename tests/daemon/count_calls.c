/* Preloaded into hbfd, it counts the block thread's allocations and locks by who asked for them,
 * and prints the counts at exit. */
#include <dlfcn.h>
#include <malloc.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>

/* NOLINTBEGIN(bugprone-reserved-identifier,readability-inconsistent-declaration-parameter-name) */
void *__libc_malloc(size_t size);
void *__libc_calloc(size_t count, size_t size);
void *__libc_realloc(void *old, size_t size);
void *__libc_memalign(size_t alignment, size_t size);

static unsigned long by_zeromq, by_others;

/* ZeroMQ is the only C++ in the process. */
static void note(const char *function, void *caller)
{
    char thread[16] = "";
    Dl_info place;
    if (prctl(PR_GET_NAME, thread) != 0 || strcmp(thread, "hbfd-block") != 0 ||
        !dladdr(caller, &place))
        return;
    if (strstr(place.dli_fname, "libzmq") || strstr(place.dli_fname, "libstdc++"))
        by_zeromq++;
    else if (by_others++ == 0)
        fprintf(stderr, "%s from %s\n", function, place.dli_fname);
}

#define NOTE() note(__func__, __builtin_return_address(0))

void *malloc(size_t size)
{
    NOTE();
    return __libc_malloc(size);
}

void *calloc(size_t count, size_t size)
{
    NOTE();
    return __libc_calloc(count, size);
}

void *realloc(void *old, size_t size)
{
    NOTE();
    return __libc_realloc(old, size);
}

void *aligned_alloc(size_t alignment, size_t size)
{
    NOTE();
    return __libc_memalign(alignment, size);
}

int posix_memalign(void **memory, size_t alignment, size_t size)
{
    NOTE();
    *memory = __libc_memalign(alignment, size);
    return *memory == NULL;
}

int pthread_mutex_lock(pthread_mutex_t *mutex)
{
    static int (*real)(pthread_mutex_t *);
    if (!real)
        real = (int (*)(pthread_mutex_t *))dlsym(RTLD_NEXT, "pthread_mutex_lock");
    NOTE();
    return real(mutex);
}
/* NOLINTEND(bugprone-reserved-identifier,readability-inconsistent-declaration-parameter-name) */

__attribute__((destructor)) static void print_counts(void)
{
    fprintf(stderr, "calls by zeromq: %lu, by others: %lu\n", by_zeromq, by_others);
}
