#include "files/npy.h"

#include "common/print.h"

#include <ctype.h>
#include <string.h>
#include <sys/param.h>

static const char MAGIC[] = "\x93NUMPY";
enum { MAGIC_SIZE = sizeof MAGIC - 1, LENGTH_OFFSET = MAGIC_SIZE + 2, ALIGNMENT = 64 };
enum { WORD_BYTES = 32 };

static const char DAMAGED[] = "has a damaged .npy header, or one of too many axes";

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

/* A structured type is a list of fields, which may nest. */
static bool take_type(cursor *text, char type[WORD_BYTES])
{
    if (!take(text, "["))
        return take_string(text, type);
    snprintf(type, WORD_BYTES, "records with named fields");
    size_t depth = 1;
    for (; depth > 0 && text->next < text->end; text->next++)
        depth = depth + (*text->next == '[') - (*text->next == ']');
    return depth == 0;
}

static bool take_entry(cursor *text, npy_header *header, stored_array *array)
{
    char key[WORD_BYTES];
    if (!take_string(text, key) || !take(text, ":"))
        return false;
    if (strcmp(key, "descr") == 0)
        return take_type(text, header->type);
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

static const char *find_header(const unsigned char *bytes, size_t size, cursor *text)
{
    static const char CUT_SHORT[] = "is cut short inside its .npy header";
    if (size < LENGTH_OFFSET + sizeof(uint32_t))
        return CUT_SHORT;
    const unsigned version = bytes[MAGIC_SIZE];
    if (version < 1 || version > 3)
        return "is of an unknown .npy version; 1 to 3 are known";

    const size_t start = LENGTH_OFFSET + (version == 1 ? sizeof(uint16_t) : sizeof(uint32_t));
    size_t length = 0;
    for (size_t index = start; index-- > LENGTH_OFFSET;)
        length = length << 8U | bytes[index];
    if (length > NPY_HEAD_BYTES - start)
        return DAMAGED;
    if (length > size - start)
        return CUT_SHORT;
    *text = (cursor){bytes + start, bytes + start + length};
    return NULL;
}

/* Leaves the kind as NUMBER_NONE for any other type. Returns whether it is complex. */
static bool read_type(const char *type, stored_array *array)
{
    static const struct {
        const char *code;
        number_kind kind;
        size_t part_size;
    } TYPES[] = {
        {"c8", NUMBER_FLOAT, 4},    {"c16", NUMBER_FLOAT, 8},   {"f4", NUMBER_FLOAT, 4},
        {"f8", NUMBER_FLOAT, 8},    {"i1", NUMBER_SIGNED, 1},   {"i2", NUMBER_SIGNED, 2},
        {"i4", NUMBER_SIGNED, 4},   {"i8", NUMBER_SIGNED, 8},   {"u1", NUMBER_UNSIGNED, 1},
        {"u2", NUMBER_UNSIGNED, 2}, {"u4", NUMBER_UNSIGNED, 4}, {"u8", NUMBER_UNSIGNED, 8}};
    for (size_t index = 0; index < sizeof TYPES / sizeof *TYPES; index++) {
        if (!strchr("<>|=", *type) || strcmp(type + 1, TYPES[index].code) != 0)
            continue;
        array->kind = TYPES[index].kind;
        array->part_size = TYPES[index].part_size;
        array->swapped = strchr("<>", *type) && *type != NATIVE_ORDER;
        return type[1] == 'c';
    }
    snprintf(array->type_name, sizeof array->type_name, "%s",
             strcmp(type, "|O") == 0 ? "pickled Python objects" : type);
    return false;
}

bool npy_recognise(const unsigned char *bytes, size_t size)
{
    return size >= MAGIC_SIZE && memcmp(bytes, MAGIC, MAGIC_SIZE) == 0;
}

const char *npy_parse(const unsigned char *bytes, size_t size, stored_array *array)
{
    *array = (stored_array){0};
    if (!npy_recognise(bytes, size))
        return "is not a .npy file";
    cursor text;
    const char *fault = find_header(bytes, size, &text);
    if (fault)
        return fault;
    npy_header header = {0};
    if (!parse_header(text, &header, array))
        return DAMAGED;
    array->offset = (size_t)(text.end - bytes);
    const bool is_complex = read_type(header.type, array);
    if (array->kind != NUMBER_NONE &&
        !stored_array_lay_out(array, is_complex, header.fortran_order ? LAYOUT_FORTRAN : LAYOUT_C))
        return "has an impossibly large shape in its header";
    return NULL;
}

bool npy_describe(const input_file *file, stored_array *array)
{
    unsigned char head[NPY_HEAD_BYTES];
    const size_t size = MIN(file->size, sizeof head);
    if (!input_file_read(file, 0, head, size))
        return false;
    const char *fault = npy_parse(head, size, array);
    if (fault)
        return FAIL("%s %s", file->path, fault);
    const size_t present = file->size - array->offset;
    if (array->size > present)
        return FAIL("%s is cut short: its shape needs %zu bytes of data and %zu are there",
                    file->path, array->size, present);
    if (array->kind != NUMBER_NONE && array->size < present)
        print_warning("%s: the %zu bytes after its first array are not read", file->path,
                      present - array->size);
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
