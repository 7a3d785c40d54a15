#include "gr_writer.h"

#include "pmt_types.h"

#include <string.h>

enum { TAGS_MAGIC = 0x5FF0, TAGS_VERSION = 1 };

static void put_bytes(gr_writer *self, const void *bytes, size_t count)
{
    if (self->frame)
        memcpy(self->frame + self->size, bytes, count);
    self->size += count;
}

/* The header of tags is in the host's order, and everything in a PMT is big-endian. */
static void put_host(gr_writer *self, uint64_t number, size_t bytes)
{
    put_bytes(self, &number, bytes);
}

static void put_big(gr_writer *self, uint64_t number, size_t bytes)
{
    put_host(self, __builtin_bswap64(number) >> (8 * (sizeof number - bytes)), bytes);
}

static void put_type(gr_writer *self, unsigned type)
{
    put_host(self, type, 1);
}

static void put_symbol(gr_writer *self, const char *text)
{
    put_type(self, TYPE_SYMBOL);
    put_big(self, strlen(text), sizeof(uint16_t));
    put_bytes(self, text, strlen(text));
}

static void put_vector_start(gr_writer *self, unsigned item_type, size_t count)
{
    static const uint8_t ONE_BYTE_OF_PADDING[] = {1, 0};
    put_type(self, TYPE_UNIFORM_VECTOR);
    put_type(self, item_type);
    put_big(self, count, sizeof(uint32_t));
    put_bytes(self, ONE_BYTE_OF_PADDING, sizeof ONE_BYTE_OF_PADDING);
}

static void put_value(gr_writer *self, const gr_field *field)
{
    switch (field->type) {
    case GR_FIELD_SYMBOL:
        put_symbol(self, field->items);
        break;
    case GR_FIELD_BOOL:
        put_type(self, field->number ? TYPE_TRUE : TYPE_FALSE);
        break;
    case GR_FIELD_INT32:
        put_type(self, TYPE_INT32);
        put_big(self, field->number, sizeof(int32_t));
        break;
    case GR_FIELD_UINT64:
        put_type(self, TYPE_UINT64);
        put_big(self, field->number, sizeof(uint64_t));
        break;
    case GR_FIELD_U16_VECTOR:
        put_vector_start(self, ELEMENT_U16, field->number);
        for (size_t index = 0; index < field->number; index++)
            put_big(self, ((const uint16_t *)field->items)[index], sizeof(uint16_t));
        break;
    case GR_FIELD_U32_VECTOR:
        put_vector_start(self, ELEMENT_U32, field->number);
        for (size_t index = 0; index < field->number; index++)
            put_big(self, ((const uint32_t *)field->items)[index], sizeof(uint32_t));
        break;
    }
}

void gr_write_tags(gr_writer *self, const gr_field *fields, uint64_t offset)
{
    uint64_t count = 0;
    while (fields[count].name)
        count++;
    put_host(self, TAGS_MAGIC, sizeof(uint16_t));
    put_host(self, TAGS_VERSION, sizeof(uint8_t));
    put_host(self, offset, sizeof offset);
    put_host(self, count, sizeof count);
    for (const gr_field *field = fields; field->name; field++) {
        put_host(self, offset, sizeof offset);
        put_symbol(self, field->name);
        put_value(self, field);
        put_type(self, TYPE_FALSE); /* the tag's source: none */
    }
}

void gr_write_pdu_start(gr_writer *self, const gr_field *fields, size_t samples)
{
    put_type(self, TYPE_PAIR);
    for (const gr_field *field = fields; field->name; field++) {
        put_type(self, TYPE_DICT);
        put_type(self, TYPE_PAIR);
        put_symbol(self, field->name);
        put_value(self, field);
    }
    put_type(self, TYPE_NIL);
    put_vector_start(self, ELEMENT_COMPLEX_FLOAT, samples);
    self->in_pdu = true;
}

static void copy_swapped(uint8_t *target, const uint8_t *source, size_t bytes)
{
    for (uint32_t part = 0; bytes > 0; bytes -= sizeof part) {
        memcpy(&part, source, sizeof part);
        part = __builtin_bswap32(part);
        memcpy(target, &part, sizeof part);
        source += sizeof part;
        target += sizeof part;
    }
}

void gr_write_samples(gr_writer *self, const void *samples, size_t count)
{
    const size_t start = self->size, bytes = count * 2 * sizeof(float);
    self->size += bytes;
    if (!self->frame)
        return;
    if (!samples)
        memset(self->frame + start, 0, bytes);
    else if (self->in_pdu)
        copy_swapped(self->frame + start, samples, bytes);
    else
        memcpy(self->frame + start, samples, bytes);
}
