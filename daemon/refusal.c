#include "refusal.h"

#include "log.h"

#include <inttypes.h>

enum { TEXT_BYTES = 256 };

/* A reason has a text that `explain` builds, or one of its own, or that of the codec's fault. */
static const struct {
    const char *name;
    hbf_fault fault;
    const char *expected;
} REASONS[REFUSAL_COUNT] = {
    [REFUSAL_TRUNCATED] = {"truncated", .fault = HBF_FAULT_TRUNCATED},
    [REFUSAL_OVERSIZED] = {.name = "oversized"},
    [REFUSAL_MAGIC] =
        {"magic", .fault = HBF_FAULT_MAGIC,
         .expected =
             "expected the frame to start with HBF1; for GNU Radio's sinks, set input.format"},
    [REFUSAL_VERSION] = {"version", .fault = HBF_FAULT_VERSION},
    [REFUSAL_KIND] = {"kind", .fault = HBF_FAULT_KIND},
    [REFUSAL_FORMAT] = {"format", .fault = HBF_FAULT_FORMAT},
    [REFUSAL_SIZE] = {"size", .fault = HBF_FAULT_SIZE},
    [REFUSAL_VALUE] = {"value", .fault = HBF_FAULT_VALUE},
    [REFUSAL_EXTENSION] = {"extension", .fault = HBF_FAULT_EXTENSION},
    [REFUSAL_RECORD] =
        {"record", .expected =
                       "expected each record to have an entry for every "
                       "user, finite and 0 or more, a priority above 0, and no identifier twice"},
    [REFUSAL_FRAMES] =
        {"frames",
         .expected =
             "expected header and payload in a single frame, and a key only before GNU Radio's"},
    [REFUSAL_KEY] = {.name = "key"},
    [REFUSAL_STREAM] = {.name = "stream"},
    [REFUSAL_PARTIAL] =
        {"partial",
         .expected = "expected all its samples, but some were lost or the stream began again"},
    [REFUSAL_PDU] = {"pdu",
                     .expected =
                         "expected a PDU: a serialised pair of metadata and a complex vector"},
    [REFUSAL_METADATA] = {"metadata",
                          .expected =
                              "expected a whole number for block, time_ns, epoch, cell, users and "
                              "subbands, a noise of 0 or more, and the kind CSI, ECSI or COV"},
    [REFUSAL_SAMPLES] = {.name = "samples"},
    [REFUSAL_CELL] = {.name = "cell"},
    [REFUSAL_DIRECTION] = {"direction", .expected = "expected CSI, ECSI or COV from an estimator"},
    [REFUSAL_SOURCE] = {.name = "source"},
    [REFUSAL_ARRAY] = {.name = "array"},
    [REFUSAL_LIMIT] = {.name = "limit"},
    [REFUSAL_EPOCH] = {.name = "epoch"},
    [REFUSAL_NOT_FINITE] = {"not_finite",
                            .expected = "expected a finite entry in a block, and no other in COV"},
    [REFUSAL_NO_SIGNAL] = {"no_signal", .expected = "expected a covariance that is not all zero"},
    [REFUSAL_COVARIANCE] = {"covariance",
                            .expected = "expected a Hermitian matrix with no negative eigenvalue"},
    [REFUSAL_SOLVER] = {"solver", .expected = "it is well formed, but could not be solved"},
};

refusal refusal_of_fault(hbf_fault fault)
{
    refusal reason = REFUSAL_NONE;
    while (reason < REFUSAL_SOLVER && REASONS[reason].fault != fault)
        reason++;
    return reason;
}

refusal refusal_of_status(hbf_status status)
{
    switch (status) {
    case HBF_OK:
        return REFUSAL_NONE;
    case HBF_ERROR_NOT_FINITE:
        return REFUSAL_NOT_FINITE;
    case HBF_ERROR_NO_SIGNAL:
        return REFUSAL_NO_SIGNAL;
    case HBF_ERROR_COVARIANCE:
        return REFUSAL_COVARIANCE;
    default:
        return REFUSAL_SOLVER;
    }
}

const char *refusal_name(refusal reason)
{
    return REASONS[reason].name;
}

static const char *explain(const refusal_event *event, const daemon_config *config,
                           char text[TEXT_BYTES])
{
    switch (event->reason) {
    case REFUSAL_KEY:
        snprintf(text, TEXT_BYTES, "expected the key \"%.200s\" before it", config->input_key);
        return text;
    case REFUSAL_STREAM:
        snprintf(
            text, TEXT_BYTES,
            "expected whole complex float32 samples, a tag header on every message or on none, "
            "and vectors as long as input.vector_length (%u; 0 is any)",
            config->vector_length);
        return text;
    case REFUSAL_SAMPLES:
        snprintf(text, TEXT_BYTES, "expected a vector of %" PRIu64 " samples",
                 hbf_payload_entries(&event->header));
        return text;
    case REFUSAL_CELL:
        snprintf(text, TEXT_BYTES,
                 "expected cell %u, not %u; if arrays share this link, set sockets.shared_bus",
                 config->cell, event->header.cell);
        return text;
    case REFUSAL_SOURCE:
        snprintf(text, TEXT_BYTES, "expected no COV while analog.source is \"%s\"",
                 SOURCE_NAMES[config->source]);
        return text;
    case REFUSAL_ARRAY:
        snprintf(text, TEXT_BYTES, "expected %u antennas in CSI and COV, and %u chains in ECSI",
                 config->antennas, config->chains);
        return text;
    case REFUSAL_LIMIT:
        snprintf(text, TEXT_BYTES, "expected at most %u users and %u subbands", config->max_users,
                 config->max_subbands);
        return text;
    case REFUSAL_EPOCH:
        snprintf(text, TEXT_BYTES,
                 "expected the epoch of a recent RF (analog.history is %u), not %" PRIu64,
                 config->history, event->header.epoch);
        return text;
    default:
        if (REASONS[event->reason].expected)
            return REASONS[event->reason].expected;
        return hbf_fault_text(REASONS[event->reason].fault);
    }
}

void refusal_log(const refusal_event *event, const daemon_config *config)
{
    const hbf_header *header = &event->header;
    char subject[TEXT_BYTES] = "a frame", text[TEXT_BYTES];
    if (event->has_header)
        snprintf(subject, sizeof subject,
                 "%s (block %" PRIu64 ", %u subbands, %u users, %u antennas, %u chains)",
                 hbf_kind_name(header->kind), header->block, header->subbands, header->users,
                 header->antennas, header->chains);
    log_line(LEVEL_WARNING, "refused %s of %zu bytes: %s [%s: %" PRIu64 " so far]", subject,
             event->frame_size, explain(event, config, text), refusal_name(event->reason),
             event->total);
}
