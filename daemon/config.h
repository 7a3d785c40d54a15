/* The daemon's configuration; docs/configuration.md is the reference. */
#ifndef DAEMON_CONFIG_H
#define DAEMON_CONFIG_H

#include <hbf/common.h>
#include <stdio.h>

enum { MAX_ENDPOINTS = 16, ENDPOINT_BYTES = 256, CONFIG_TEXT_BYTES = 1024, MAX_WORKERS = 63 };

typedef enum analog_source { SOURCE_COVARIANCE, SOURCE_TRACKED, SOURCE_INSTANT } analog_source;

typedef enum phase_sense { SENSE_LEAD, SENSE_LAG } phase_sense;

typedef enum antenna_numbering { NUMBERING_ROWS, NUMBERING_COLUMNS } antenna_numbering;

typedef enum input_format { INPUT_HBF, INPUT_GR_STREAM, INPUT_GR_PDU } input_format;

typedef struct endpoint_list {
    unsigned count;
    char names[MAX_ENDPOINTS][ENDPOINT_BYTES];
} endpoint_list;

/* A number for each of the first `count` users. */
typedef struct number_list {
    unsigned count;
    float entries[HBF_MAX_USERS];
} number_list;

/* Processors, antennas or users, by number. */
typedef struct id_list {
    unsigned count;
    uint32_t entries[HBF_MAX_USERS];
} id_list;

typedef enum output_format { OUTPUT_HBF, OUTPUT_GR_STREAM, OUTPUT_GR_PDU } output_format;
typedef enum output_weights { WEIGHTS_FLOAT32, WEIGHTS_INT16, WEIGHTS_BFP } output_weights;
typedef enum output_content {
    CONTENT_PRECODER,
    CONTENT_MATRIX,
    CONTENT_CODES,
    CONTENT_SEPARATE
} output_content;

typedef struct output_config {
    unsigned format, weights, bfp_bits;
    double full_scale;
    unsigned content, users, subbands, tags;
    char key[CONFIG_TEXT_BYTES];
} output_config;

/* Plain data, so that it may be copied and compared. A choice is held as its enum's value,
 * a switch as 0 or 1, and text as char[CONFIG_TEXT_BYTES]. */
typedef struct daemon_config {
    unsigned version, cell;
    unsigned antennas, chains, connection, phase_states;
    double antenna_limit, chain_limit;
    unsigned rows, numbering;
    double column_spacing, row_spacing;
    unsigned sense;
    id_list dead_antennas;
    char offsets[CONFIG_TEXT_BYTES], table[CONFIG_TEXT_BYTES];
    char reciprocity[CONFIG_TEXT_BYTES], chain_reciprocity[CONFIG_TEXT_BYTES];
    unsigned method, max_users, max_subbands, draws;
    double noise;
    double forgetting, min_gain;
    unsigned source, lead_blocks, history, period_blocks, rounds;
    number_list priorities, user_noise, error_variance;
    id_list user_ids;
    unsigned input_format, input_kind, input_users, input_subbands, vector_length, conjugate;
    char input_key[CONFIG_TEXT_BYTES];
    output_config output;
    endpoint_list csi, out, stats;
    unsigned csi_queue, out_queue, queue_mib, heartbeat_s, peer_timeout_s, shared_bus;
    char ipc_mode[CONFIG_TEXT_BYTES], ipc_group[CONFIG_TEXT_BYTES];
    char key_file[CONFIG_TEXT_BYTES];
    char allowed_file[CONFIG_TEXT_BYTES], readers_file[CONFIG_TEXT_BYTES];
    unsigned insecure;
    unsigned budget_us, priority, analog_yields, lock_memory, busy_poll_us, workers;
    id_list block_cpus, analog_cpus, control_cpus, io_cpus, worker_cpus;
    char state_directory[CONFIG_TEXT_BYTES];
    double save_period_s, stale_s;
} daemon_config;

/* The spellings of each choice, by value, ending with NULL. */
extern const char *const SOURCE_NAMES[], *const INPUT_FORMAT_NAMES[], *const NUMBERING_NAMES[];

/* The samples in a block from GNU Radio. */
size_t config_input_samples(const daemon_config *config);

/* Logs every mistake in the file, and returns whether there was none. */
bool daemon_config_load(daemon_config *config, const char *path);

/* Writes every key, as a file that daemon_config_load reads back. */
void daemon_config_print(const daemon_config *config, FILE *stream);

#endif
