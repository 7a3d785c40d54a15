#include "files/npy.h"

#include "common/print.h"

#include <ctype.h>
#include <string.h>

static const char MAGIC[] = "\x93NUMPY";
enum { MAGIC_SIZE = sizeof MAGIC - 1, LENGTH_OFFSET = MAGIC_SIZE + 2, ALIGNMENT = 64 };
enum { WORD_BYTES = 32 };

static const char NATIVE_ORDER = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? '<' : '>';

/* The header is a Python dict, as in {'descr': '<c8', 'fortran_order': False, 'shape': (2, 3)} */
typedef struct cursor {
    const unsigned char *next, *end;
} cursor;

typedef struct npy_header {
    char type[WORD_BYTES];
    bool has_order, fortran_order, has_shape;
} npy_header;

static void skip_spaces(cursor *text)
{
    while (text->next < text->end && isspace(*text->next))
        text->next++;
}

static bool take(cursor *text, const char *token)
{
    skip_spaces(text);
    const size_t length = strlen(token);
    if ((size_t)(text->end - text->next) < length || memcmp(text->next, token, length) != 0)
        return false;
    text->next += length;
    return true;
}

static bool take_string(cursor *text, char word[WORD_BYTES])
{
    if (!take(text, "'") && !take(text, "\""))
        return false;
    const unsigned char *close =
        memchr(text->next, text->next[-1], (size_t)(text->end - text->next));
    if (!close || close - text->next >= WORD_BYTES)
        return false;
    memcpy(word, text->next, (size_t)(close - text->next));
    word[close - text->next] = '\0';
    text->next = close + 1;
    return true;
}

static bool take_size(cursor *text, size_t *size)
{
    skip_spaces(text);
    const unsigned char *start = text->next;
    for (*size = 0; text->next < text->end && isdigit(*text->next); text->next++)
        if (__builtin_mul_overflow(*size, 10, size) ||
            __builtin_add_overflow(*size, *text->next - '0', size))
            return false;
    if (text->next == start)
        return false;
    take(text, "L"); /* Python 2 wrote long integers so */
    return true;
}

static bool take_shape(cursor *text, stored_array *array)
{
    array->rank = 0;
    if (!take(text, "("))
        return false;
    while (!take(text, ")")) {
        if (array->rank == MAX_RANK || !take_size(text, &array->shape[array->rank++]))
            return false;
        if (!take(text, ","))
            return take(text, ")");
    }
    return true;
}

static bool take_entry(cursor *text, npy_header *header, stored_array *array)
{
    char key[WORD_BYTES];
    if (!take_string(text, key) || !take(text, ":"))
        return false;
    if (strcmp(key, "descr") == 0)
        return take_string(text, header->type);
    if (strcmp(key, "shape") == 0) {
        header->has_shape = true;
        return take_shape(text, array);
    }
    header->has_order = true;
    header->fortran_order = take(text, "True");
    return strcmp(key, "fortran_order") == 0 && (header->fortran_order || take(text, "False"));
}

static bool parse_header(cursor text, npy_header *header, stored_array *array)
{
    if (!take(&text, "{"))
        return false;
    while (!take(&text, "}")) {
        if (!take_entry(&text, header, array))
            return false;
        take(&text, ",");
    }
    return header->type[0] && header->has_order && header->has_shape;
}

static bool find_header(const file_bytes *file, cursor *text)
{
    if (file->size < LENGTH_OFFSET + sizeof(uint32_t))
        return FAIL("%s is cut short inside its header", file->path);
    const unsigned version = file->data[MAGIC_SIZE];
    if (version < 1 || version > 3)
        return FAIL("%s is a .npy file of version %u; 1 to 3 are known", file->path, version);

    const size_t start = LENGTH_OFFSET + (version == 1 ? sizeof(uint16_t) : sizeof(uint32_t));
    size_t length = 0;
    for (size_t index = start; index-- > LENGTH_OFFSET;)
        length = length << 8U | file->data[index];
    if (length > file->size - start)
        return FAIL("%s is cut short inside its header", file->path);
    *text = (cursor){file->data + start, file->data + start + length};
    return true;
}

static bool read_type(const char *type, stored_array *array)
{
    if ((*type != '<' && *type != '>') ||
        (strcmp(type + 1, "c8") != 0 && strcmp(type + 1, "c16") != 0))
        return false;
    array->swapped = *type != NATIVE_ORDER;
    array->part_size = type[2] == '8' ? sizeof(float) : sizeof(double);
    return true;
}

bool npy_recognise(const file_bytes *file)
{
    return file->size >= MAGIC_SIZE && memcmp(file->data, MAGIC, MAGIC_SIZE) == 0;
}

bool npy_read(const file_bytes *file, const char *variable, stored_array *array)
{
    if (variable)
        return FAIL("%s is a .npy file, which holds one unnamed array; leave out --variable",
                    file->path);
    cursor text;
    npy_header header = {0};
    if (!find_header(file, &text))
        return false;
    if (!parse_header(text, &header, array))
        return FAIL("%s: the .npy header is damaged, or describes no plain array of up to %d axes",
                    file->path, MAX_RANK);
    if (!read_type(header.type, array))
        return FAIL("%s holds values of type '%s'; a channel is complex64 or complex128",
                    file->path, header.type);

    size_t bytes = 2 * array->part_size;
    for (unsigned step = 0; step < array->rank; step++) {
        const unsigned axis = header.fortran_order ? step : array->rank - 1 - step;
        array->strides[axis] = bytes;
        if (__builtin_mul_overflow(bytes, array->shape[axis], &bytes))
            return FAIL("%s: the shape in its header is impossibly large", file->path);
    }
    const size_t present = file->size - (size_t)(text.end - file->data);
    if (bytes > present)
        return FAIL("%s is cut short: its shape needs %zu bytes of data and %zu are there",
                    file->path, bytes, present);
    array->data = text.end;
    return true;
}

void npy_write_header(FILE *stream, unsigned rank, const size_t *shape)
{
    char text[ALIGNMENT + MAX_RANK * WORD_BYTES];
    int used = snprintf(text, sizeof text, "{'descr': '%cc8', 'fortran_order': False, 'shape': (",
                        NATIVE_ORDER);
    for (unsigned axis = 0; axis < rank; axis++)
        used += snprintf(text + used, sizeof text - (size_t)used, "%zu, ", shape[axis]);

    const char *const ending = ")}";
    const int start = LENGTH_OFFSET + sizeof(uint16_t);
    const int length = ((start + used + (int)strlen(ending)) / ALIGNMENT + 1) * ALIGNMENT - start;
    fprintf(stream, "%s%c%c%c%c%s%-*s\n", MAGIC, 1, 0, length % 256, length / 256, text,
            length - used - 1, ending);
}
