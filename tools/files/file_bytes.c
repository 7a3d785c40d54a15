#include "files/file_bytes.h"

#include "common/print.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

static bool map_descriptor(file_bytes *file, int descriptor)
{
    struct stat status;
    if (fstat(descriptor, &status) != 0 || !S_ISREG(status.st_mode))
        return FAIL("%s is not a regular file", file->path);
    if (status.st_size == 0)
        return FAIL("%s is empty", file->path);
    void *data = mmap(NULL, (size_t)status.st_size, PROT_READ, MAP_PRIVATE, descriptor, 0);
    if (data == MAP_FAILED)
        return FAIL("cannot map %s: %s", file->path, strerror(errno));
    file->data = data;
    file->size = (size_t)status.st_size;
    return true;
}

bool file_bytes_map(file_bytes *file, const char *path)
{
    *file = (file_bytes){.path = path};
    const int descriptor = open(file->path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (descriptor < 0)
        return FAIL("cannot open %s: %s", file->path, strerror(errno));
    const bool mapped = map_descriptor(file, descriptor);
    close(descriptor);
    return mapped;
}

void file_bytes_unmap(file_bytes *file)
{
    if (file->data)
        munmap((void *)file->data, file->size);
    file->data = NULL;
}
