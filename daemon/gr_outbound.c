#include "gr_outbound.h"

#include <complex.h>
#include <gr_writer.h>
#include <stdlib.h>
#include <string.h>

struct gr_outbound {
    const daemon_config *config;
    uint64_t vectors; /* made so far */
    /* F and j F as [chain][antenna], so that F w is a sum of rows times real numbers. */
    hbf_complex *columns, *turned_columns;
    uint64_t columns_epoch;
    hbf_complex row[HBF_MAX_ANTENNAS];
};

/* A frame's samples: `analog` of them for the setting, then [subbands][users][width]. */
typedef struct layout {
    size_t analog, subbands, users, width;
} layout;

gr_outbound *gr_outbound_create(const daemon_config *config)
{
    const size_t shifters = (size_t)config->antennas * config->chains;
    gr_outbound *self = calloc(1, sizeof *self);
    hbf_complex *columns = calloc(2 * shifters, sizeof *columns);
    if (!self || !columns) {
        free(self);
        free(columns);
        return NULL;
    }
    self->config = config;
    self->columns = columns;
    self->turned_columns = columns + shifters;
    return self;
}

void gr_outbound_destroy(gr_outbound *self)
{
    if (self)
        free(self->columns);
    free(self);
}

#define COMMON_FIELDS(header) \
    {"kind", GR_FIELD_SYMBOL, 0, hbf_kind_name((header)->kind)}, \
        {"cell", GR_FIELD_INT32, (header)->cell, NULL}, \
        {"block", GR_FIELD_UINT64, (header)->block, NULL}, \
        {"epoch", GR_FIELD_UINT64, (header)->epoch, NULL}, \
        {"antennas", GR_FIELD_INT32, (header)->antennas, NULL}, \
    { \
        "chains", GR_FIELD_INT32, (header)->chains, NULL \
    }

/* Turns a writer that has measured all but the samples into one at the start of a new frame. */
static bool open_frame(gr_writer *writer, size_t samples, zmq_msg_t *frame)
{
    gr_write_samples(writer, NULL, samples);
    if (zmq_msg_init_size(frame, writer->size) != 0)
        return false;
    *writer = (gr_writer){.frame = zmq_msg_data(frame)};
    return true;
}

bool gr_outbound_setting(const hbf_header *header, const hbf_setting *setting, zmq_msg_t *frame)
{
    const size_t shifters = hbf_payload_entries(header);
    const gr_field fields[] = {
        COMMON_FIELDS(header),
        {"states", GR_FIELD_INT32, header->states, NULL},
        {"codes", GR_FIELD_U16_VECTOR, shifters, hbf_setting_codes(setting)},
        {0},
    };
    gr_writer writer = {0};
    gr_write_pdu_start(&writer, fields, shifters);
    if (!open_frame(&writer, shifters, frame))
        return false;
    gr_write_pdu_start(&writer, fields, shifters);
    gr_write_samples(&writer, hbf_setting_matrix(setting), shifters);
    return true;
}

/* A stream has no boundaries, so its vectors keep one size whatever the block's. */
static layout layout_of(const daemon_config *config, const hbf_header *header)
{
    const output_config *output = &config->output;
    const bool is_stream = output->format == OUTPUT_GR_STREAM;
    const bool has_analog = output->content == CONTENT_MATRIX || output->content == CONTENT_CODES;
    return (layout){.analog = has_analog ? (size_t)config->antennas * config->chains : 0,
                    .subbands = is_stream ? output->subbands : header->subbands,
                    .users = is_stream ? output->users : header->users,
                    .width =
                        output->content == CONTENT_PRECODER ? config->antennas : config->chains};
}

static void write_start(const gr_outbound *self, const reply *answer, size_t samples,
                        gr_writer *writer)
{
    const hbf_header *header = &answer->header;
    const gr_field fields[] = {
        COMMON_FIELDS(header),
        {"time_ns", GR_FIELD_UINT64, header->time_ns, NULL},
        {"subbands", GR_FIELD_INT32, header->subbands, NULL},
        {"users", GR_FIELD_INT32, header->users, NULL},
        {"dropout", GR_FIELD_BOOL, header->flags & HBF_FLAG_DROPOUT, NULL},
        {"user_ids", GR_FIELD_U32_VECTOR, header->users, answer->terms->ids},
        {"left_out", GR_FIELD_U32_VECTOR, answer->left_out.count, answer->left_out.entries},
        {0},
    };
    if (self->config->output.format == OUTPUT_GR_PDU)
        gr_write_pdu_start(writer, fields, samples);
    else if (self->config->output.tags)
        gr_write_tags(writer, fields, self->vectors);
}

static void write_codes(const hbf_setting *setting, size_t shifters, gr_writer *writer)
{
    const uint16_t *codes = hbf_setting_codes(setting);
    for (size_t index = 0; index < shifters; index++)
        gr_write_samples(writer, (const float[]){codes[index], 0}, 1);
}

static void load_columns(gr_outbound *self, const reply *answer)
{
    const size_t antennas = self->config->antennas, chains = self->config->chains;
    const hbf_complex *matrix = hbf_setting_matrix(answer->setting);
    if (self->columns_epoch == answer->header.epoch)
        return;
    self->columns_epoch = answer->header.epoch;
    for (size_t antenna = 0; antenna < antennas; antenna++) {
        for (size_t chain = 0; chain < chains; chain++) {
            const hbf_complex shifter = matrix[antenna * chains + chain];
            self->columns[chain * antennas + antenna] = shifter;
            self->turned_columns[chain * antennas + antenna] = shifter * I;
        }
    }
}

/* F w, for one user's weights[chain]. It lasts until the next call. */
static const hbf_complex *through_shifters(gr_outbound *self, const hbf_complex *weights)
{
    const size_t antennas = self->config->antennas;
    float *restrict sum = (float *)self->row;
    memset(sum, 0, antennas * sizeof self->row[0]);
    for (size_t chain = 0; chain < self->config->chains; chain++) {
        const float *column = (const float *)(self->columns + chain * antennas);
        const float *turned = (const float *)(self->turned_columns + chain * antennas);
        const float real = crealf(weights[chain]), imaginary = cimagf(weights[chain]);
        for (size_t part = 0; part < 2 * antennas; part++)
            sum[part] += real * column[part] + imaginary * turned[part];
    }
    return self->row;
}

static void write_rows(gr_outbound *self, const reply *answer, const layout *shape,
                       gr_writer *writer)
{
    const hbf_header *header = &answer->header;
    const bool combines = self->config->output.content == CONTENT_PRECODER;
    if (combines)
        load_columns(self, answer);
    const hbf_complex *weights = answer->weights;
    for (unsigned subband = 0; subband < header->subbands; subband++) {
        for (unsigned user = 0; user < header->users; user++, weights += header->chains)
            gr_write_samples(writer, combines ? through_shifters(self, weights) : weights,
                             shape->width);
        gr_write_samples(writer, NULL, (shape->users - header->users) * shape->width);
    }
    gr_write_samples(writer, NULL,
                     (shape->subbands - header->subbands) * shape->users * shape->width);
}

bool gr_outbound_weights(gr_outbound *self, const reply *answer, zmq_msg_t *frame)
{
    const layout shape = layout_of(self->config, &answer->header);
    const size_t samples = shape.analog + shape.subbands * shape.users * shape.width;
    gr_writer writer = {0};
    write_start(self, answer, samples, &writer);
    if (!open_frame(&writer, samples, frame))
        return false;
    write_start(self, answer, samples, &writer);
    if (self->config->output.content == CONTENT_CODES)
        write_codes(answer->setting, shape.analog, &writer);
    else
        gr_write_samples(&writer, hbf_setting_matrix(answer->setting), shape.analog);
    write_rows(self, answer, &shape, &writer);
    self->vectors++;
    return true;
}
