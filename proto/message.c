#include <hbf/message.h>

#include "bfp.h"

#include <math.h>
#include <stdbool.h>
#include <string.h>

/* Payloads are used where they lie, so the host must share the wire's byte order. */
_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "hbf needs a little-endian host");

typedef struct wire_header {
    char magic[4], kind[4];
    uint16_t cell, format;
    uint32_t flags;
    uint64_t block, time_ns, epoch;
    uint16_t subbands, users, antennas, chains;
    float noise, scale;
    uint32_t size, states;
} wire_header;

typedef struct wire_extension {
    uint32_t type, length;
} wire_extension;

_Static_assert(sizeof(wire_header) == HBF_HEADER_SIZE, "the header has no padding");
_Static_assert(sizeof(wire_extension) == HBF_EXTENSION_HEADER_SIZE, "nor has a record's");

static const char MAGIC[4] = {'H', 'B', 'F', '1'};

static const struct {
    const char *name, *padded;
} KINDS[] = {
    [HBF_KIND_CSI] = {"CSI", "CSI "}, [HBF_KIND_ECSI] = {"ECSI", "ECSI"},
    [HBF_KIND_COV] = {"COV", "COV "}, [HBF_KIND_RF] = {"RF", "RF  "},
    [HBF_KIND_BB] = {"BB", "BB  "},
};
enum { KIND_COUNT = sizeof KINDS / sizeof KINDS[0] };

const char *hbf_kind_name(hbf_kind kind)
{
    return (unsigned)kind < KIND_COUNT ? KINDS[kind].name : "unknown";
}

const char *hbf_fault_text(hbf_fault fault)
{
    switch (fault) {
    case HBF_FAULT_NONE:
        return "no fault";
    case HBF_FAULT_TRUNCATED:
        return "expected a 64-byte header and the whole payload that it announces";
    case HBF_FAULT_MAGIC:
        return "expected the frame to start with HBF1";
    case HBF_FAULT_VERSION:
        return "expected version 1 of the protocol (HBF1)";
    case HBF_FAULT_KIND:
        return "expected the kind CSI, ECSI, COV, RF or BB, padded with spaces";
    case HBF_FAULT_FORMAT:
        return "expected format 0 (complex float32), 1 (complex int16; not in RF), or in BB 264 to "
               "272 (block floating point)";
    case HBF_FAULT_SIZE:
        return "expected sizes above 0 whose product gives the payload's length";
    case HBF_FAULT_VALUE:
        return "expected a finite noise of 0 or more, with an integer format a scale from 1e-37 to "
               "1e29, and in RF 2 to 65535 states";
    case HBF_FAULT_EXTENSION:
        return "expected whole extension records (u32 type, u32 length, value) after the payload";
    }
    return "unknown fault";
}

uint64_t hbf_payload_entries(const hbf_header *header)
{
    const uint64_t rows = (uint64_t)header->subbands * header->users, antennas = header->antennas;
    switch (header->kind) {
    case HBF_KIND_CSI:
        return rows * antennas;
    case HBF_KIND_ECSI:
    case HBF_KIND_BB:
        return rows * header->chains;
    case HBF_KIND_COV:
        return antennas * antennas;
    case HBF_KIND_RF:
        return antennas * header->chains;
    }
    return 0;
}

static bool has_known_format(const hbf_header *header)
{
    if (header->format == HBF_FORMAT_INT16)
        return header->kind != HBF_KIND_RF;
    if (bfp_bits(header->format) > 0)
        return header->kind == HBF_KIND_BB;
    return header->format == HBF_FORMAT_FLOAT32;
}

/* Three 16-bit sizes and an entry of 8 bytes cannot overflow 64 bits. */
uint64_t hbf_payload_size(const hbf_header *header)
{
    const uint64_t entries = hbf_payload_entries(header);
    if (entries == 0 || !has_known_format(header))
        return 0;
    if (header->kind == HBF_KIND_RF)
        return entries * sizeof(uint16_t);
    if (header->format == HBF_FORMAT_FLOAT32)
        return entries * 2 * sizeof(float);
    if (header->format == HBF_FORMAT_INT16)
        return entries * 2 * sizeof(int16_t);
    return entries / header->chains * bfp_block_size(bfp_bits(header->format), header->chains);
}

/* The fields that the wire and the host hold alike. */
#define PLAIN_FIELDS(from) \
    .cell = (from).cell, .format = (from).format, .flags = (from).flags, .block = (from).block, \
    .time_ns = (from).time_ns, .epoch = (from).epoch, .subbands = (from).subbands, \
    .users = (from).users, .antennas = (from).antennas, .chains = (from).chains, \
    .noise = (from).noise, .scale = (from).scale, .states = (from).states

size_t hbf_header_encode(const hbf_header *header, void *frame)
{
    wire_header wire = {PLAIN_FIELDS(*header), .size = (uint32_t)hbf_payload_size(header)};
    memcpy(wire.magic, MAGIC, sizeof wire.magic);
    if ((unsigned)header->kind < KIND_COUNT)
        memcpy(wire.kind, KINDS[header->kind].padded, sizeof wire.kind);
    memcpy(frame, &wire, sizeof wire);
    return sizeof wire + wire.size;
}

/* Steps *offset over one record; false if no whole record starts there. */
static bool next_extension(const uint8_t *frame, size_t frame_size, size_t *offset,
                           wire_extension *record)
{
    if (frame_size - *offset < sizeof *record)
        return false;
    memcpy(record, frame + *offset, sizeof *record);
    if (frame_size - *offset - sizeof *record < record->length)
        return false;
    *offset += sizeof *record + record->length;
    return true;
}

static bool find_kind(const char padded[4], hbf_kind *kind)
{
    for (unsigned candidate = 0; candidate < KIND_COUNT; candidate++) {
        if (memcmp(padded, KINDS[candidate].padded, 4) == 0) {
            *kind = (hbf_kind)candidate;
            return true;
        }
    }
    return false;
}

static hbf_fault check_fields(const hbf_header *header)
{
    if (!has_known_format(header))
        return HBF_FAULT_FORMAT;
    if (header->size == 0 || header->size != hbf_payload_size(header))
        return HBF_FAULT_SIZE;
    if (!isfinite(header->noise) || header->noise < 0)
        return HBF_FAULT_VALUE;
    if (header->format != HBF_FORMAT_FLOAT32 &&
        !(header->scale >= HBF_LEAST_SCALE && header->scale <= HBF_MOST_SCALE))
        return HBF_FAULT_VALUE;
    if (header->kind == HBF_KIND_RF && (header->states < 2 || header->states > UINT16_MAX))
        return HBF_FAULT_VALUE;
    return HBF_FAULT_NONE;
}

hbf_fault hbf_message_decode(const void *frame, size_t frame_size, hbf_header *header)
{
    wire_header wire;
    *header = (hbf_header){0};
    if (frame_size < sizeof wire)
        return HBF_FAULT_TRUNCATED;
    memcpy(&wire, frame, sizeof wire);
    if (memcmp(wire.magic, MAGIC, 3) != 0)
        return HBF_FAULT_MAGIC;
    if (wire.magic[3] != MAGIC[3])
        return HBF_FAULT_VERSION;

    *header = (hbf_header){PLAIN_FIELDS(wire), .size = wire.size};
    if (!find_kind(wire.kind, &header->kind))
        return HBF_FAULT_KIND;
    const hbf_fault fault = check_fields(header);
    if (fault != HBF_FAULT_NONE)
        return fault;
    if (frame_size - sizeof wire < wire.size)
        return HBF_FAULT_TRUNCATED;

    wire_extension record;
    for (size_t offset = sizeof wire + wire.size; offset < frame_size;)
        if (!next_extension(frame, frame_size, &offset, &record))
            return HBF_FAULT_EXTENSION;
    return HBF_FAULT_NONE;
}

size_t hbf_extension_encode(void *end, uint32_t type, const void *value, uint32_t length)
{
    const wire_extension record = {type, length};
    memcpy(end, &record, sizeof record);
    if (length > 0)
        memcpy((uint8_t *)end + sizeof record, value, length);
    return sizeof record + length;
}

const void *hbf_extension_find(const void *frame, size_t frame_size, uint32_t type,
                               uint32_t *length)
{
    wire_header wire;
    if (frame_size < sizeof wire)
        return NULL;
    memcpy(&wire, frame, sizeof wire);
    if (frame_size - sizeof wire < wire.size)
        return NULL;

    wire_extension record;
    for (size_t offset = sizeof wire + wire.size;
         next_extension(frame, frame_size, &offset, &record);) {
        if (record.type == type) {
            *length = record.length;
            return (const uint8_t *)frame + offset - record.length;
        }
    }
    return NULL;
}
