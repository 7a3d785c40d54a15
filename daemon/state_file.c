#include "state_file.h"

#include "log.h"

#include <complex.h>
#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>
#include <zlib.h>

enum { VERSION = 1 };

static const char MAGIC[8] = "HBF-STA\n";

/* The matrix, any covariance and the codes follow it. */
typedef struct head {
    char magic[8];
    uint32_t version, crc; /* of all that follows it */
    uint64_t epoch;
    uint32_t antennas, chains, connection, phase_states;
    uint32_t has_covariance, unused;
} head;

typedef struct layout {
    size_t matrix, covariance, codes, end;
} layout;

static layout layout_of(const daemon_config *config, bool has_covariance)
{
    const size_t elements = (size_t)config->antennas * config->chains;
    layout at = {.matrix = sizeof(head),
                 .covariance = sizeof(head) + elements * sizeof(hbf_complex)};
    at.codes = at.covariance +
               (has_covariance ? sizeof(hbf_complex) * config->antennas * config->antennas : 0);
    at.end = at.codes + elements * sizeof(uint16_t);
    return at;
}

static uint32_t checksum(const unsigned char *bytes, size_t size)
{
    return (uint32_t)crc32_z(0, bytes + offsetof(head, epoch), size - offsetof(head, epoch));
}

static void name_file(const daemon_config *config, const char *suffix, char path[PATH_MAX])
{
    snprintf(path, PATH_MAX, "%s/cell-%u.state%s", config->state_directory, config->cell, suffix);
}

static int replace_file(const daemon_config *config, const void *bytes, size_t size)
{
    char path[PATH_MAX], draft[PATH_MAX];
    name_file(config, "", path);
    name_file(config, ".new", draft);
    FILE *stream = fopen(draft, "we");
    if (!stream)
        return errno;
    int error =
        fwrite(bytes, size, 1, stream) == 1 && fflush(stream) == 0 && fsync(fileno(stream)) == 0
            ? 0
            : errno;
    if ((fclose(stream) != 0 || (!error && rename(draft, path) != 0)) && !error)
        error = errno;
    if (error)
        unlink(draft);
    return error;
}

int state_file_write(const daemon_config *config, const saved_state *state)
{
    const layout at = layout_of(config, state->covariance != NULL);
    unsigned char *bytes = malloc(at.end);
    if (!bytes)
        return ENOMEM;
    head *top = (head *)bytes;
    *top = (head){.version = VERSION,
                  .epoch = state->epoch,
                  .antennas = config->antennas,
                  .chains = config->chains,
                  .connection = config->connection,
                  .phase_states = config->phase_states,
                  .has_covariance = state->covariance != NULL};
    memcpy(top->magic, MAGIC, sizeof MAGIC);
    memcpy(bytes + at.matrix, state->matrix, at.covariance - at.matrix);
    if (state->covariance)
        memcpy(bytes + at.covariance, state->covariance, at.codes - at.covariance);
    memcpy(bytes + at.codes, state->codes, at.end - at.codes);
    top->crc = checksum(bytes, at.end);
    const int error = replace_file(config, bytes, at.end);
    free(bytes);
    return error;
}

/* Returns what is wrong, or NULL. */
static const char *check_beams(const hbf_array *array, const saved_state *state)
{
    hbf_setting *trial = NULL;
    bool same = hbf_setting_create(&trial, array) == HBF_OK &&
                hbf_setting_load_codes(trial, state->codes) == HBF_OK;
    for (size_t at = 0; same && at < (size_t)hbf_array_antennas(array) * hbf_array_chains(array);
         at++)
        same = cabsf(hbf_setting_matrix(trial)[at] - state->matrix[at]) <=
               1e-3F * cabsf(hbf_setting_matrix(trial)[at]);
    hbf_setting_destroy(trial);
    return same ? NULL : "its codes give other beams with this calibration";
}

const char *state_file_parse(const daemon_config *config, const hbf_array *array,
                             const unsigned char *bytes, size_t size, saved_state *state)
{
    const head *top = (const head *)bytes;
    if (size < sizeof *top || memcmp(top->magic, MAGIC, sizeof MAGIC) != 0)
        return "it is damaged";
    if (top->version != VERSION)
        return "it has a version that this release does not know";
    if (top->antennas != config->antennas || top->chains != config->chains ||
        top->connection != config->connection || top->phase_states != config->phase_states)
        return "it is for another array";
    const layout at = layout_of(config, top->has_covariance);
    if (size != at.end || top->crc != checksum(bytes, size))
        return "it is damaged";
    *state = (saved_state){
        .epoch = top->epoch,
        .codes = (const uint16_t *)(bytes + at.codes),
        .matrix = (const hbf_complex *)(bytes + at.matrix),
        .covariance = top->has_covariance ? (const hbf_complex *)(bytes + at.covariance) : NULL};
    return check_beams(array, state);
}

static void set_aside(const daemon_config *config, const char *path, const char *problem)
{
    char suffix[32], aside[PATH_MAX];
    snprintf(suffix, sizeof suffix, ".unused-%lld", (long long)time(NULL));
    name_file(config, suffix, aside);
    if (rename(path, aside) == 0)
        log_line(LEVEL_WARNING, "%s: %s; it is now %s, and the beams start afresh", path, problem,
                 aside);
    else
        log_line(LEVEL_WARNING, "%s: %s, and it cannot be renamed: %s", path, problem,
                 strerror(errno));
}

void *state_file_read(const daemon_config *config, const hbf_array *array, hbf_setting *setting,
                      saved_state *state)
{
    char path[PATH_MAX];
    name_file(config, "", path);
    FILE *stream = fopen(path, "re");
    if (!stream && errno == ENOENT)
        return NULL;
    const size_t room = layout_of(config, true).end + 1;
    unsigned char *bytes = stream ? malloc(room) : NULL;
    const char *problem =
        bytes ? state_file_parse(config, array, bytes, fread(bytes, 1, room, stream), state)
              : "it cannot be read";
    if (stream)
        fclose(stream);
    if (!problem && hbf_setting_load_codes(setting, state->codes) == HBF_OK) {
        log_line(LEVEL_INFO, "resuming with the beams in %s", path);
        return bytes;
    }
    set_aside(config, path, problem);
    free(bytes);
    return NULL;
}
