#include "files/mat_elements.h"

#include "common/print.h"
#include "common/progress.h"
#include "common/waiting.h"
#include "files/stored_array.h"

#include <matio.h>
#include <sys/param.h>
#include <zlib.h>

enum { PIECE_BYTES = 1 << 15 };

typedef struct file_header {
    char text[124];
    uint16_t version, order;
} file_header;

typedef struct element_tag {
    uint32_t type, size;
} element_tag;

static bool check_inflation(const input_file *file, size_t offset, size_t end, progress *bar)
{
    unsigned char packed[PIECE_BYTES], unpacked[PIECE_BYTES];
    z_stream stream = {0};
    int status = inflateInit(&stream);
    bool ok = true;
    while (ok && status == Z_OK) {
        if (stream.avail_in == 0) {
            stream.next_in = packed;
            stream.avail_in = (uInt)MIN(end - offset, sizeof packed);
            ok = (!interrupted() || FAIL("interrupted")) &&
                 input_file_read(file, offset, packed, stream.avail_in);
            offset += stream.avail_in;
            progress_update(bar, offset);
        }
        stream.next_out = unpacked;
        stream.avail_out = sizeof unpacked;
        status = ok ? inflate(&stream, Z_NO_FLUSH) : status;
    }
    inflateEnd(&stream);
    return ok && (status == Z_STREAM_END ||
                  FAIL("%s is damaged: a compressed variable fails its check", file->path));
}

/* In 32-bit words, a variable holds its flags, shape, name and data, each behind a tag. */
enum { CLASS_WORD = 2, SHAPE_SIZE_WORD = 5, SHAPE_WORD = 6, HEAD_WORDS = 64 };

/* An element of up to 4 bytes has its size in the upper half of its type. */
static element_tag tag_at(const uint32_t *words)
{
    return words[0] >> 16U ? (element_tag){words[0] & 0xFFFFU, words[0] >> 16U}
                           : (element_tag){words[0], words[1]};
}

/* What is no array of numbers passes, and so does one with a very long name or shape. */
static bool data_fits_shape(const uint32_t words[HEAD_WORDS])
{
    const size_t class = words[CLASS_WORD] & 0xFFU, rank = words[SHAPE_SIZE_WORD] / sizeof *words;
    if (class < MAT_C_DOUBLE || class > MAT_C_UINT64 || rank > MAX_RANK)
        return true;
    const size_t name = SHAPE_WORD + rank + rank % 2;
    const size_t data =
        name + 2 + (words[name] >> 16U ? 0 : 2 * howmany((size_t)words[name + 1], 8));
    if (data + 2 > HEAD_WORDS)
        return true;
    const element_tag tag = tag_at(words + data);
    double size = tag.type <= MAT_T_UINT64 ? (double)Mat_SizeOf(tag.type) : 0;
    for (size_t axis = 0; axis < rank; axis++)
        size *= words[SHAPE_WORD + axis];
    return size == tag.size;
}

static bool check_shape(const input_file *file, size_t offset, size_t size, bool swapped)
{
    uint32_t words[HEAD_WORDS] = {0};
    if (!input_file_read(file, offset, words, MIN(size, sizeof words)))
        return false;
    for (size_t index = 0; swapped && index < HEAD_WORDS; index++)
        words[index] = __builtin_bswap32(words[index]);
    return data_fits_shape(words) ||
           FAIL("%s is damaged: a variable's data do not fit its shape", file->path);
}

static bool check_each(const input_file *file, bool swapped, progress *bar)
{
    element_tag tag;
    for (size_t offset = sizeof(file_header); offset < file->size; offset += tag.size) {
        tag = (element_tag){0};
        if (!input_file_read(file, offset, &tag, MIN(sizeof tag, file->size - offset)))
            return false;
        if (swapped)
            tag = (element_tag){__builtin_bswap32(tag.type), __builtin_bswap32(tag.size)};
        if (tag.type == 0 && tag.size == 0) /* padding after the last variable */
            return true;
        offset += sizeof tag;
        if (offset + tag.size > file->size)
            return FAIL("%s is cut short: a variable ends at byte %zu, and the file at %zu",
                        file->path, offset + tag.size, file->size);
        if (tag.type == MAT_T_COMPRESSED && !check_inflation(file, offset, offset + tag.size, bar))
            return false;
        if (tag.type == MAT_T_MATRIX && !check_shape(file, offset, tag.size, swapped))
            return false;
    }
    return true;
}

bool mat_check_elements(const input_file *file)
{
    file_header header;
    if (file->size < sizeof header)
        return FAIL("%s is cut short inside its MAT header", file->path);
    if (!input_file_read(file, 0, &header, sizeof header))
        return false;
    const bool swapped = header.order != ('M' << 8 | 'I');
    if ((swapped ? __builtin_bswap16(header.version) : header.version) != MAT_FT_MAT5)
        return true;
    progress bar = progress_start("bytes checked", file->size);
    const bool ok = check_each(file, swapped, &bar);
    progress_end(&bar);
    return ok;
}
