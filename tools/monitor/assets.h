/* The files of page/, which embed.cmake compiles into the program. */
#ifndef TOOLS_MONITOR_ASSETS_H
#define TOOLS_MONITOR_ASSETS_H

#include <stddef.h>

typedef struct asset {
    const char *path;
    const unsigned char *bytes;
    size_t size;
} asset;

/* The last has no path. */
extern const asset PAGE_ASSETS[];

#endif
