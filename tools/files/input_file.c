#include "files/input_file.h"

#include "common/print.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

bool input_file_open(input_file *self, const char *path)
{
    const int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    *self = (input_file){.path = path, .is_open = descriptor >= 0, .descriptor = descriptor};
    if (!self->is_open)
        return FAIL("cannot open %s: %s", path, strerror(errno));
    struct stat status;
    if (fstat(self->descriptor, &status) != 0 || !S_ISREG(status.st_mode))
        return FAIL("%s is not a regular file", path);
    self->size = (size_t)status.st_size;
    return self->size > 0 || FAIL("%s is empty", path);
}

bool input_file_scratch(input_file *self, const char *path, size_t size)
{
    /* Unlike /tmp, /var/tmp is seldom kept in memory. */
    const char *chosen = getenv("TMPDIR"), *folder = chosen && *chosen ? chosen : "/var/tmp";
    char name[PATH_MAX];
    snprintf(name, sizeof name, "%s/hbf-XXXXXX", folder);
    const int descriptor = mkostemp(name, O_CLOEXEC);
    if (descriptor < 0)
        return FAIL("cannot unpack %s into %s: %s; TMPDIR names another folder", path, folder,
                    strerror(errno));
    *self = (input_file){.path = path, .is_open = true, .descriptor = descriptor};
    unlink(name);
    struct statvfs disk;
    if (fstatvfs(descriptor, &disk) == 0 && size / disk.f_frsize > disk.f_bavail)
        return FAIL("%s unpacks to %.3g GB, more than %s has room for; TMPDIR names another folder",
                    path, (double)size / 1e9, folder);
    return true;
}

bool input_file_append(input_file *self, const void *bytes, size_t size)
{
    for (size_t done = 0; done < size;) {
        const ssize_t count = write(self->descriptor, (const char *)bytes + done, size - done);
        if (count < 0)
            return FAIL("cannot unpack %s: %s", self->path, strerror(errno));
        done += (size_t)count;
    }
    self->size += size;
    return true;
}

bool input_file_read(const input_file *self, size_t offset, void *bytes, size_t size)
{
    for (size_t done = 0; done < size;) {
        const ssize_t count =
            pread(self->descriptor, (char *)bytes + done, size - done, (off_t)(offset + done));
        if (count <= 0)
            return FAIL("cannot read %s: %s", self->path,
                        count < 0 ? strerror(errno) : "it was cut short while it was open");
        done += (size_t)count;
    }
    return true;
}

void input_file_close(input_file *self)
{
    if (self->is_open)
        close(self->descriptor);
    self->is_open = false;
}
