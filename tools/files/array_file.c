#include "files/array_file.h"

#include "common/print.h"
#include "files/mat.h"
#include "files/npy.h"
#include "files/npz.h"
#include "files/raw.h"
#include "files/recorded_csi.h"
#include "files/recording.h"

#include <string.h>
#include <sys/param.h>

typedef enum file_format {
    FORMAT_NPY,
    FORMAT_NPZ,
    FORMAT_MAT,
    FORMAT_RECORDING,
    FORMAT_RAW,
} file_format;

static const char *const FORMAT_NAMES[] = {".npy file", ".npz file", "MAT file", "recording of CSI",
                                           "raw file"};

static const char PICKLE[] =
    "is a Python pickle, which is never read; write its array with numpy.save";

/* Other files that people have. */
static const struct {
    const char *magic, *advice;
} STRANGERS[] = {{"\x89HDF", "is HDF5 without MATLAB's header; save its array as .npy"},
                 {"# Created by Octave", "is in Octave's text format; write it with save -v7"},
                 {"Octave-1-", "is in Octave's binary format; write it with save -v7"},
                 {"\x1f\x8b\x08", "is compressed with gzip; unpack it first"},
                 {"\x80\x02", PICKLE},
                 {"\x80\x03", PICKLE},
                 {"\x80\x04", PICKLE},
                 {"\x80\x05", PICKLE}};

enum { HEAD_BYTES = 32 };

static bool refuse_unknown(const input_file *file, const unsigned char head[HEAD_BYTES])
{
    for (size_t index = 0; index < sizeof STRANGERS / sizeof *STRANGERS; index++)
        if (memcmp(head, STRANGERS[index].magic, strlen(STRANGERS[index].magic)) == 0)
            return FAIL("%s %s", file->path, STRANGERS[index].advice);
    return FAIL("%s is no .npy, .npz or MAT file, and no recording. If it is raw complex64 (%zu "
                "values), give its sizes, as in --shape -1,20,4,16 for any number of blocks of 20 "
                "subbands, 4 users and 16 antennas",
                file->path, file->size / sizeof(hbf_complex));
}

static bool find_format(const input_file *file, bool has_shape, file_format *format)
{
    unsigned char head[HEAD_BYTES] = {0};
    const size_t size = MIN(file->size, sizeof head);
    if (!input_file_read(file, 0, head, size))
        return false;
    *format = npy_recognise(head, size)   ? FORMAT_NPY
              : npz_recognise(head, size) ? FORMAT_NPZ
              : mat_recognise(head, size) ? FORMAT_MAT
              : is_recording(file->path)  ? FORMAT_RECORDING
                                          : FORMAT_RAW;
    return *format != FORMAT_RAW || has_shape || refuse_unknown(file, head);
}

static bool read_array(array_file *self, file_format format, const char *wanted, const char *shape)
{
    stored_array *array = &self->content.array;
    self->data = format == FORMAT_NPY || format == FORMAT_RAW ? &self->file : &self->unpacked;
    switch (format) {
    case FORMAT_NPY:
        return npy_describe(&self->file, array);
    case FORMAT_NPZ:
        return npz_unpack(&self->file, wanted, &self->content, &self->unpacked);
    case FORMAT_MAT:
        return mat_unpack(&self->file, wanted, &self->content, &self->unpacked);
    case FORMAT_RECORDING:
        return recorded_csi_unpack(&self->file, array, &self->unpacked);
    case FORMAT_RAW:
        return raw_describe(&self->file, shape, array);
    }
    return false;
}

bool array_file_open(array_file *self, const char *path, const char *wanted, const char *shape)
{
    *self = (array_file){0};
    file_format format;
    if (!input_file_open(&self->file, path) || !find_format(&self->file, shape != NULL, &format))
        return false;
    self->format = FORMAT_NAMES[format];
    if (shape && format != FORMAT_RAW)
        return FAIL("%s is a %s, which gives its own shape; leave out --shape", path, self->format);
    if (wanted && format != FORMAT_NPZ && format != FORMAT_MAT)
        return FAIL("%s is a %s, which holds one unnamed array; leave out --variable", path,
                    self->format);
    return read_array(self, format, wanted, shape);
}

void array_file_close(array_file *self)
{
    input_file_close(&self->file);
    input_file_close(&self->unpacked);
}
