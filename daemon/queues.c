#include "queues.h"

#include <sys/param.h>
#include <unistd.h>

/* Weights need room behind the settings that go before them. */
enum { FEWEST_IN = 2, FEWEST_OUT = 8 };

/* For a header, the records that have a number for each user, and a PDU's or a stream's tags. */
enum { TRIMMINGS_BYTES = 16384 };

/* A stream sink sends all that its buffer holds: 64 KiB, unless the flowgraph asks for more. */
enum { STREAM_BUFFER_BYTES = 16 * MIB, STREAM_BUFFER_VECTORS = 8 };

static queue_size fit(const daemon_config *config, uint64_t frame_bytes, unsigned fewest,
                      unsigned most)
{
    const uint64_t affordable = (uint64_t)config->queue_mib * MIB / frame_bytes;
    return (queue_size){(unsigned)MIN(MAX(affordable, fewest), most), frame_bytes};
}

/* GNU Radio rounds a buffer up until it is both whole vectors and whole pages. */
static uint64_t largest_chunk(const daemon_config *config)
{
    const uint64_t samples =
        config->vector_length > 0 ? config->vector_length : config_input_samples(config);
    const uint64_t vector = samples * sizeof(hbf_complex), page = (uint64_t)sysconf(_SC_PAGESIZE);
    uint64_t buffer = STREAM_BUFFER_VECTORS * vector;
    while (buffer % page != 0)
        buffer *= 2;
    return STREAM_BUFFER_BYTES + buffer;
}

/* CSI with every user's error covariance. COV and ECSI are always smaller. */
static uint64_t largest_input(const daemon_config *config)
{
    const uint64_t rows = (uint64_t)config->max_users * (config->max_subbands + config->antennas);
    const uint64_t native = rows * config->antennas * sizeof(hbf_complex);
    if (config->input_format == INPUT_GR_STREAM)
        return MAX(native, largest_chunk(config));
    return config->input_format == INPUT_GR_PDU ? 2 * native : native; /* a PDU may hold doubles */
}

/* The margin lets a message that is somewhat too large be read, and refused for what it is. */
queue_size queue_from_estimator(const daemon_config *config)
{
    const uint64_t largest = largest_input(config);
    return fit(config, largest + largest / 4 + MIB, FEWEST_IN, config->csi_queue);
}

queue_size queue_to_front_end(const daemon_config *config)
{
    const output_config *output = &config->output;
    const bool is_stream = output->format == OUTPUT_GR_STREAM;
    const uint64_t rows = is_stream ? (uint64_t)output->users * output->subbands
                                    : (uint64_t)config->max_users * config->max_subbands;
    const bool combines = output->format != OUTPUT_HBF && output->content == CONTENT_PRECODER;
    const uint64_t weights = rows * (combines ? config->antennas : config->chains);
    const uint64_t shifters = (uint64_t)config->antennas * config->chains;
    const uint64_t largest =
        (weights + shifters) * sizeof(hbf_complex) + shifters * sizeof(uint16_t) + TRIMMINGS_BYTES;
    return fit(config, largest, FEWEST_OUT, config->out_queue);
}

uint64_t queue_mib(queue_size size)
{
    return (size.messages * size.frame_bytes + MIB - 1) / MIB;
}
