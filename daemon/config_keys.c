#include "config_keys.h"

#include <hbf/analog.h>
#include <hbf/digital.h>
#include <hbf/message.h>
#include <names.h>
#include <sched.h>

const char *const SOURCE_NAMES[] = {[SOURCE_COVARIANCE] = "covariance",
                                    [SOURCE_TRACKED] = "tracked",
                                    [SOURCE_INSTANT] = "instant",
                                    NULL};
const char *const NUMBERING_NAMES[] = {
    [NUMBERING_ROWS] = "rows", [NUMBERING_COLUMNS] = "columns", NULL};
static const char *const SENSE_NAMES[] = {[SENSE_LEAD] = "lead", [SENSE_LAG] = "lag", NULL};
const char *const INPUT_FORMAT_NAMES[] = {
    [INPUT_HBF] = "hbf", [INPUT_GR_STREAM] = "gr-stream", [INPUT_GR_PDU] = "gr-pdu", NULL};
static const char *const INPUT_KIND_NAMES[] = {
    [HBF_KIND_CSI] = "csi", [HBF_KIND_ECSI] = "ecsi", NULL};

static const char *const OUTPUT_FORMAT_NAMES[] = {
    [OUTPUT_HBF] = "hbf", [OUTPUT_GR_STREAM] = "gr-stream", [OUTPUT_GR_PDU] = "gr-pdu", NULL};
static const char *const WEIGHTS_NAMES[] = {
    [WEIGHTS_FLOAT32] = "float32", [WEIGHTS_INT16] = "int16", [WEIGHTS_BFP] = "bfp", NULL};
static const char *const CONTENT_NAMES[] = {[CONTENT_PRECODER] = "precoder",
                                            [CONTENT_MATRIX] = "matrix+weights",
                                            [CONTENT_CODES] = "codes+weights",
                                            [CONTENT_SEPARATE] = "separate",
                                            NULL};

#define KEY_AT(group_, name_, field, type_, fallback_, help_) \
    .group = (group_), .name = (name_), .type = (type_), .offset = offsetof(daemon_config, field), \
    .size = sizeof(((daemon_config *)0)->field), .fallback = (fallback_), .help = (help_)

/* For a key whose field has its name. */
#define KEY(group, name, ...) KEY_AT(group, #name, name, __VA_ARGS__)
#define OUTPUT_KEY(name, ...) KEY_AT("output", #name, output.name, __VA_ARGS__)

const config_key CONFIG_KEYS[] = {
    {KEY("", version, KEY_INTEGER, "1", "The format of this file"), .least = 1, .most = 1},
    {KEY("", cell, KEY_INTEGER, "0", "Which array this is, in every message"), .most = UINT16_MAX},

    {KEY("array", antennas, KEY_INTEGER, NULL, "Antennas"), .least = 1, .most = HBF_MAX_ANTENNAS},
    {KEY("array", chains, KEY_INTEGER, NULL, "RF chains, no more than antennas"), .least = 1,
     .most = HBF_MAX_CHAINS},
    {KEY("array", connection, KEY_CHOICE, "\"full\"", "How chains are wired to antennas"),
     .choices = CONNECTION_NAMES},
    {KEY("array", phase_states, KEY_INTEGER, "64", "States of a phase shifter"), .least = 2,
     .most = HBF_MAX_PHASE_STATES},
    {KEY("array", antenna_limit, KEY_REAL, "0",
         "The most power at one antenna, of a total of 1; 0 for no limit"),
     .most = 1},
    {KEY("array", chain_limit, KEY_REAL, "0",
         "The most power in one chain's weights; 0 for no limit"),
     .most = 1e30},

    {KEY("geometry", rows, KEY_INTEGER, "1", "For the monitor's beam patterns: rows of antennas"),
     .least = 1, .most = HBF_MAX_ANTENNAS, .reloads = true},
    {KEY("geometry", numbering, KEY_CHOICE, "\"rows\"", "What antenna numbers run along"),
     .choices = NUMBERING_NAMES, .reloads = true},
    {KEY("geometry", column_spacing, KEY_REAL, "0.5", "Wavelengths between neighbours in a row"),
     .least = 0.01, .most = 10, .reloads = true},
    {KEY("geometry", row_spacing, KEY_REAL, "0.5", "Wavelengths between rows"), .least = 0.01,
     .most = 10, .reloads = true},

    {KEY("calibration", sense, KEY_CHOICE, "\"lead\"", "Whether a higher code advances or delays"),
     .choices = SENSE_NAMES},
    {KEY("calibration", offsets, KEY_TEXT, "\"\"", "CSV file: each element's own phase and gain"),
     .is_path = true},
    {KEY("calibration", table, KEY_TEXT, "\"\"", "CSV file: each code's true phase and gain"),
     .is_path = true},
    {KEY("calibration", dead_antennas, KEY_INTEGERS, "[]", "Antennas to leave open, from 0"),
     .most = HBF_MAX_ANTENNAS - 1},
    {KEY("calibration", reciprocity, KEY_TEXT, "\"\"",
         "CSV file: each antenna's factor on CSI and COV"),
     .is_path = true},
    {KEY("calibration", chain_reciprocity, KEY_TEXT, "\"\"",
         "CSV file: each chain's factor on ECSI"),
     .is_path = true},

    {KEY("precoder", method, KEY_CHOICE, "\"refined\"", "The algorithm of both stages"),
     .choices = METHOD_NAMES},
    {KEY("precoder", noise, KEY_REAL, NULL, "Noise power over transmit power, in the CSI's units"),
     .least = 1e-60, .most = 1e60, .reloads = true},
    {KEY("precoder", user_ids, KEY_INTEGERS, "[]",
         "Whom the next three lists are for; none for 0, 1, 2 and on"),
     .most = UINT32_MAX, .reloads = true},
    {KEY("precoder", priorities, KEY_REALS, "[]", "Weights in the sum rate; 1 if unlisted"),
     .least = 1e-6, .most = 1e6, .reloads = true},
    {KEY("precoder", user_noise, KEY_REALS, "[]", "Each user's own noise; 0 for the common one"),
     .most = 1e38, .reloads = true},
    {KEY("precoder", error_variance, KEY_REALS, "[]", "Of the error in each entry of a user's CSI"),
     .most = 1e38, .reloads = true},
    {KEY("precoder", draws, KEY_INTEGER, "0",
         "Channels drawn for SAA; 0 adds CSI error to the noise"),
     .most = HBF_MAX_DRAWS},
    {KEY("precoder", budget_us, KEY_INTEGER, "0",
         "Time for a block's digital stage; 0 for no bound"),
     .most = 1000000000, .reloads = true},
    {KEY("precoder", max_users, KEY_INTEGER, "64", "The most users in a block"), .least = 1,
     .most = HBF_MAX_USERS},
    {KEY("precoder", max_subbands, KEY_INTEGER, "4096", "The most subbands in a block"), .least = 1,
     .most = HBF_MAX_SUBBANDS},

    {KEY("analog", source, KEY_CHOICE, "\"covariance\"", "What the beams are steered on"),
     .choices = SOURCE_NAMES},
    {KEY("analog", rounds, KEY_INTEGER, "10", "The effort of the refined search"),
     .most = HBF_MAX_ROUNDS, .reloads = true},
    {KEY("analog", min_gain, KEY_REAL, "0", "The least gain that re-steers; 0.02 is 2%"), .most = 1,
     .reloads = true},
    {KEY("analog", lead_blocks, KEY_INTEGER, "0", "Blocks between a setting's RF and its use"),
     .most = 1000000},
    {KEY("analog", history, KEY_INTEGER, "32", "Past settings for which ECSI is still answered"),
     .least = 1, .most = 4096},
    {KEY("analog", forgetting, KEY_REAL, "0.98", "Tracked: the weight kept by earlier blocks"),
     .most = 1, .reloads = true},
    {KEY("analog", period_blocks, KEY_INTEGER, "20", "Tracked: blocks between re-steerings"),
     .least = 1, .most = 1000000000, .reloads = true},

    {KEY_AT("input", "format", input_format, KEY_CHOICE, "\"hbf\"", "What estimators send"),
     .choices = INPUT_FORMAT_NAMES},
    {KEY("input", conjugate, KEY_SWITCH, "false", "The estimator sends the h of y = h^H x")},
    {KEY("input", stale_s, KEY_REAL, "1", "Seconds without a block before the state is stale"),
     .least = 0.001, .most = 1e6, .reloads = true},
    {KEY_AT("input", "kind", input_kind, KEY_CHOICE, "\"csi\"", "GNU Radio: what its samples are"),
     .choices = INPUT_KIND_NAMES},
    {KEY_AT("input", "users", input_users, KEY_INTEGER, "0",
            "GNU Radio: users in a block; required"),
     .most = HBF_MAX_USERS},
    {KEY_AT("input", "subbands", input_subbands, KEY_INTEGER, "1",
            "GNU Radio: subbands in a block"),
     .least = 1, .most = HBF_MAX_SUBBANDS},
    {KEY_AT("input", "key", input_key, KEY_TEXT, "\"\"",
            "GNU Radio: the sink's key; empty for any")},
    {KEY("input", vector_length, KEY_INTEGER, "0",
         "GNU Radio: the stream sink's; 0 to work it out"),
     .most = 1000000000},

    {OUTPUT_KEY(format, KEY_CHOICE, "\"hbf\"", "Native messages, or GNU Radio's"),
     .choices = OUTPUT_FORMAT_NAMES},
    {OUTPUT_KEY(weights, KEY_CHOICE, "\"float32\"", "What the weights are rounded to"),
     .choices = WEIGHTS_NAMES},
    {OUTPUT_KEY(bfp_bits, KEY_INTEGER, "9", "Bits of a mantissa in block floating point"),
     .least = HBF_BFP_LEAST_BITS, .most = HBF_BFP_MOST_BITS},
    {OUTPUT_KEY(full_scale, KEY_REAL, "0",
                "The weight that 32767 stands for; 0 for each block's peak"),
     .most = 1e9},
    {OUTPUT_KEY(content, KEY_CHOICE, "\"precoder\"", "GNU Radio: a block's samples"),
     .choices = CONTENT_NAMES},
    {OUTPUT_KEY(users, KEY_INTEGER, "0", "gr-stream: users in a vector; 0 for the input's"),
     .most = HBF_MAX_USERS},
    {OUTPUT_KEY(subbands, KEY_INTEGER, "0", "gr-stream: subbands in a vector; 0 for the input's"),
     .most = HBF_MAX_SUBBANDS},
    {OUTPUT_KEY(tags, KEY_SWITCH, "false", "gr-stream: for a source with Pass Tags")},
    {OUTPUT_KEY(key, KEY_TEXT, "\"\"", "gr-stream: the source's Filter Key")},

    {KEY("sockets", csi, KEY_ENDPOINTS, "\"tcp://127.0.0.1:5700\"", "Estimators; connects")},
    {KEY("sockets", out, KEY_ENDPOINTS, "\"tcp://127.0.0.1:5701\"", "Front ends; binds")},
    {KEY("sockets", stats, KEY_ENDPOINTS, "\"tcp://127.0.0.1:5702\"", "Stats requests; binds")},
    {KEY("sockets", shared_bus, KEY_SWITCH, "false",
         "Other arrays share csi, so subscribe only to this cell")},
    {KEY("sockets", csi_queue, KEY_INTEGER, "16", "Messages held from each estimator"), .least = 2,
     .most = 100000},
    {KEY("sockets", out_queue, KEY_INTEGER, "256", "Messages held for each front end"), .least = 64,
     .most = 100000},
    {KEY("sockets", queue_mib, KEY_INTEGER, "4096",
         "The most MiB in either queue, were every message the largest allowed"),
     .least = 1, .most = 1000000},
    {KEY("sockets", heartbeat_s, KEY_INTEGER, "1",
         "Seconds between probes of an idle TCP peer; 0 for none"),
     .most = 3600},
    {KEY("sockets", peer_timeout_s, KEY_INTEGER, "5",
         "Seconds without an answer before a TCP peer is dropped"),
     .least = 1, .most = 86400},
    {KEY("sockets", ipc_mode, KEY_TEXT, "\"0660\"", "The octal mode of bound ipc paths")},
    {KEY("sockets", ipc_group, KEY_TEXT, "\"\"", "Their group; empty for the daemon's own")},

    {KEY("security", key_file, KEY_TEXT, "\"\"", "The daemon's secret key, which turns CURVE on"),
     .is_path = true},
    {KEY("security", allowed_file, KEY_TEXT, "\"\"", "Public keys that may use every socket"),
     .is_path = true, .reloads = true},
    {KEY("security", readers_file, KEY_TEXT, "\"\"", "Public keys that may use only out and stats"),
     .is_path = true, .reloads = true},
    {KEY("security", insecure, KEY_SWITCH, "false", "Allow other hosts without keys")},

    {KEY_AT("state", "directory", state_directory, KEY_TEXT, "\"\"",
            "Where the beams are saved; empty for systemd's folder, or nowhere"),
     .is_path = true},
    {KEY_AT("state", "period_s", save_period_s, KEY_REAL, "1", "The least time between saves"),
     .least = 0.01, .most = 1e6},

    {KEY("realtime", block_cpus, KEY_INTEGERS, "[]",
         "Processors for the block thread; none for any"),
     .most = CPU_SETSIZE - 1},
    {KEY("realtime", io_cpus, KEY_INTEGERS, "[]", "For ZeroMQ's I/O thread"),
     .most = CPU_SETSIZE - 1},
    {KEY("realtime", analog_cpus, KEY_INTEGERS, "[]", "For the analog thread"),
     .most = CPU_SETSIZE - 1},
    {KEY("realtime", control_cpus, KEY_INTEGERS, "[]", "For the control thread"),
     .most = CPU_SETSIZE - 1},
    {KEY("realtime", worker_cpus, KEY_INTEGERS, "[]", "For the workers"), .most = CPU_SETSIZE - 1},
    {KEY("realtime", priority, KEY_INTEGER, "0",
         "SCHED_FIFO priority of the block thread; 0 for none"),
     .most = 98},
    {KEY("realtime", analog_yields, KEY_SWITCH, "false",
         "Steer only on a processor that has nothing else to do")},
    {KEY("realtime", lock_memory, KEY_SWITCH, "false", "Keep all memory resident")},
    {KEY("realtime", busy_poll_us, KEY_INTEGER, "0", "Time to spin after a block before sleeping"),
     .most = 1000000, .reloads = true},
    {KEY("realtime", workers, KEY_INTEGER, "0", "Further threads that share large blocks"),
     .most = MAX_WORKERS},
    {0},
};
