#include "files/output_file.h"

#include "common/print.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool write_failed(const output_file *self)
{
    return FAIL("cannot write %s: %s", self->path, strerror(errno));
}

static bool make_parents(char *path)
{
    for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        if (mkdir(path, 0777) != 0 && errno != EEXIST)
            return FAIL("cannot create the folder %s: %s", path, strerror(errno));
        *slash = '/';
    }
    return true;
}

bool output_file_open(output_file *self, const char *folder, const char *name)
{
    if (snprintf(self->path, sizeof self->path, "%s/%s", folder, name) >= (int)sizeof self->path)
        return FAIL("the folder's name is too long: %s", folder);
    if (!make_parents(self->path))
        return false;
    struct stat existing;
    if (stat(self->path, &existing) == 0 && S_ISDIR(existing.st_mode))
        return FAIL("cannot write %s: it is a folder", self->path);

    snprintf(self->draft, sizeof self->draft, "%s.%u.part", self->path, (unsigned)getpid());
    self->stream = fopen(self->draft, "wbxe");
    if (self->stream)
        return true;
    self->draft[0] = '\0';
    return write_failed(self);
}

bool output_file_write(output_file *self, const void *data, size_t size)
{
    return fwrite(data, 1, size, self->stream) == size || write_failed(self);
}

bool output_file_finish(output_file *self)
{
    if (fflush(self->stream) != 0 || ferror(self->stream) || fsync(fileno(self->stream)) != 0)
        return write_failed(self);
    const int closed = fclose(self->stream);
    self->stream = NULL;
    return closed == 0 || write_failed(self);
}

bool output_file_publish(output_file *self)
{
    if (rename(self->draft, self->path) != 0)
        return write_failed(self);
    self->draft[0] = '\0';
    return true;
}

void output_file_discard(output_file *self)
{
    if (self->stream)
        fclose(self->stream);
    if (self->draft[0])
        unlink(self->draft);
    self->stream = NULL;
    self->draft[0] = '\0';
}
