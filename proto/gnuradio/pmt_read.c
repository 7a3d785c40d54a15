#include "pmt_read.h"

#include "pmt_types.h"

#include <string.h>

static const unsigned char ELEMENT_BYTES[] = {1, 1, 2, 2, 4, 4, 8, 8, 4, 8, 8, 16};

static bool skip(pmt_span *rest, uint64_t bytes)
{
    if (bytes > rest->size)
        return false;
    rest->start += bytes;
    rest->size -= bytes;
    return true;
}

static bool take_number(pmt_span *rest, unsigned bytes, uint64_t *number)
{
    if (bytes > rest->size)
        return false;
    *number = 0;
    for (unsigned index = 0; index < bytes; index++)
        *number = *number << 8U | rest->start[index];
    return skip(rest, bytes);
}

static bool take_type(pmt_span *rest, unsigned type)
{
    return rest->size > 0 && *rest->start == type && skip(rest, 1);
}

/* After the type byte; it stops at the first element. */
static bool take_uniform_header(pmt_span *rest, uint64_t *element, uint64_t *count)
{
    uint64_t padding;
    return take_number(rest, 1, element) && *element < sizeof ELEMENT_BYTES &&
           take_number(rest, 4, count) && take_number(rest, 1, &padding) && skip(rest, padding);
}

/* Steps over a PMT's own bytes. `members` is how many further PMTs belong to it. */
static bool skip_head(pmt_span *rest, uint64_t *members)
{
    uint64_t type, element, length;
    *members = 0;
    if (!take_number(rest, 1, &type))
        return false;
    switch (type) {
    case TYPE_TRUE:
    case TYPE_FALSE:
    case TYPE_NIL:
        return true;
    case TYPE_SYMBOL:
        return take_number(rest, 2, &length) && skip(rest, length);
    case TYPE_INT32:
        return skip(rest, 4);
    case TYPE_DOUBLE:
    case TYPE_UINT64:
    case TYPE_INT64:
        return skip(rest, 8);
    case TYPE_COMPLEX:
        return skip(rest, 16);
    case TYPE_PAIR:
    case TYPE_DICT:
        *members = 2;
        return true;
    case TYPE_VECTOR:
    case TYPE_TUPLE:
        return take_number(rest, 4, members);
    case TYPE_UNIFORM_VECTOR:
        return take_uniform_header(rest, &element, &length) &&
               skip(rest, length * ELEMENT_BYTES[element]);
    default:
        return false;
    }
}

/* Members follow their head directly, so a count of those still owed stands in for a stack. Each
 * takes a byte at least, which bounds the count. */
bool pmt_take(pmt_span *rest, pmt_span *value)
{
    const pmt_span before = *rest;
    for (uint64_t owed = 1, members; owed > 0; owed = owed - 1 + members)
        if (owed > rest->size || !skip_head(rest, &members))
            return false;
    *value = (pmt_span){before.start, before.size - rest->size};
    return true;
}

bool pmt_read_pdu(const void *frame, size_t size, pmt_pdu *pdu)
{
    pmt_span rest = {frame, size};
    *pdu = (pmt_pdu){0};
    if ((take_type(&rest, TYPE_PAIR) || take_type(&rest, TYPE_DICT)) &&
        !pmt_take(&rest, &pdu->metadata))
        return false;

    uint64_t element, count;
    if (!take_type(&rest, TYPE_UNIFORM_VECTOR) || !take_uniform_header(&rest, &element, &count))
        return false;
    pdu->samples = rest.start;
    pdu->count = count;
    pdu->is_double = element == ELEMENT_COMPLEX_DOUBLE;
    return (element == ELEMENT_COMPLEX_FLOAT || pdu->is_double) &&
           rest.size == count * ELEMENT_BYTES[element];
}

/* Before version 3.9 a dict was a plain list of pairs. */
bool pmt_take_entry(pmt_span *dict, pmt_span *key, pmt_span *value)
{
    return (take_type(dict, TYPE_DICT) || take_type(dict, TYPE_PAIR)) &&
           (take_type(dict, TYPE_PAIR) || take_type(dict, TYPE_DICT)) && pmt_take(dict, key) &&
           pmt_take(dict, value);
}

bool pmt_is_symbol(pmt_span value, const char *text)
{
    uint64_t length;
    return take_type(&value, TYPE_SYMBOL) && take_number(&value, 2, &length) &&
           length == strlen(text) && length == value.size && memcmp(value.start, text, length) == 0;
}

bool pmt_read_real(pmt_span value, double *real)
{
    uint64_t type, bits;
    if (!take_number(&value, 1, &type) || !take_number(&value, type == TYPE_INT32 ? 4 : 8, &bits))
        return false;
    switch (type) {
    case TYPE_INT32:
        *real = (int32_t)(uint32_t)bits;
        return true;
    case TYPE_INT64:
        *real = (double)(int64_t)bits;
        return true;
    case TYPE_UINT64:
        *real = (double)bits;
        return true;
    case TYPE_DOUBLE:
        memcpy(real, &bits, sizeof *real);
        return true;
    default:
        return false;
    }
}

bool pmt_read_count(pmt_span value, uint64_t *count)
{
    double real;
    if (!pmt_read_real(value, &real) || !(real >= 0))
        return false;
    if (take_type(&value, TYPE_UINT64) || take_type(&value, TYPE_INT64))
        return take_number(&value, 8, count); /* a double would round it */
    if (real >= 0x1p64)
        return false;
    *count = (uint64_t)real;
    return (double)*count == real;
}
