#include "files/npz.h"

#include "common/print.h"
#include "common/progress.h"
#include "common/waiting.h"
#include "files/npy.h"

#include <stdlib.h>
#include <string.h>
#include <zip.h>

typedef struct archive {
    const char *path;
    zip_t *zip;
    unsigned char piece[NPY_HEAD_BYTES];
} archive;

bool npz_recognise(const unsigned char *bytes, size_t size)
{
    return size >= 4 && (memcmp(bytes, "PK\3\4", 4) == 0 || memcmp(bytes, "PK\5\6", 4) == 0);
}

static bool report(const archive *self, zip_error_t *error)
{
    return FAIL("%s is cut short or damaged, or an archive that cannot be read: %s", self->path,
                zip_error_strerror(error));
}

static bool open_archive(archive *self)
{
    int code = 0;
    self->zip = zip_open(self->path, ZIP_RDONLY, &code);
    if (self->zip)
        return true;
    zip_error_t error;
    zip_error_init_with_code(&error, code);
    report(self, &error);
    zip_error_fini(&error);
    return false;
}

/* A member that cannot be read stands in the way of no other. */
static void describe_member(archive *self, size_t index, variable *entry)
{
    const char *name = zip_get_name(self->zip, index, ZIP_FL_ENC_RAW);
    snprintf(entry->name, sizeof entry->name, "%s", name ? name : "");
    char *ending = strrchr(entry->name, '.');
    if (ending && strcmp(ending, ".npy") == 0)
        *ending = '\0';

    zip_file_t *member = zip_fopen_index(self->zip, index, 0);
    const zip_int64_t size = member ? zip_fread(member, self->piece, sizeof self->piece) : -1;
    if (size < 0 || npy_parse(self->piece, (size_t)size, &entry->array))
        entry->array = (stored_array){.type_name = "damaged, or no .npy array"};
    if (member)
        zip_fclose(member);
}

/* libzip checks the CRC when it meets the member's end. */
static bool copy_member(archive *self, zip_file_t *member, size_t size, input_file *data)
{
    progress bar = progress_start("bytes unpacked", size);
    bool ok = true;
    for (zip_int64_t count; ok && (count = zip_fread(member, self->piece, sizeof self->piece));) {
        if (count < 0)
            ok = report(self, zip_file_get_error(member));
        else if ((size_t)count > size - data->size)
            ok = FAIL("%s is damaged: an array is longer than the archive says", self->path);
        else
            ok = (!interrupted() || FAIL("interrupted")) &&
                 input_file_append(data, self->piece, (size_t)count);
        progress_update(&bar, data->size);
    }
    progress_end(&bar);
    return ok;
}

static bool unpack_member(archive *self, size_t index, input_file *data)
{
    zip_stat_t status;
    zip_file_t *member = NULL;
    if (zip_stat_index(self->zip, index, 0, &status) != 0 ||
        !(member = zip_fopen_index(self->zip, index, 0)))
        return report(self, zip_get_error(self->zip));
    const bool ok = input_file_scratch(data, self->path, status.size) &&
                    copy_member(self, member, status.size, data);
    zip_fclose(member);
    return ok;
}

bool npz_unpack(const input_file *file, const char *wanted, variable *chosen, input_file *data)
{
    archive self = {.path = file->path};
    if (!open_archive(&self))
        return false;
    const size_t count = (size_t)zip_get_num_entries(self.zip, 0);
    variable *variables = allocate(count + 1, sizeof *variables);
    for (size_t index = 0; variables && index < count; index++)
        describe_member(&self, index, &variables[index]);
    const variable *choice =
        variables ? choose_variable(file->path, variables, count, wanted) : NULL;
    if (choice)
        *chosen = *choice;
    const bool ok = choice && unpack_member(&self, (size_t)(choice - variables), data) &&
                    npy_describe(data, &chosen->array);
    free(variables);
    zip_discard(self.zip);
    return ok;
}
