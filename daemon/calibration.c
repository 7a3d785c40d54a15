#include "calibration.h"

#include "csv/table.h"
#include "log.h"

#include <complex.h>
#include <errno.h>
#include <fcntl.h>
#include <hbf/calibration.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

enum { FILE_OFFSETS, FILE_TABLE, FILE_RECIPROCITY, FILE_CHAIN_RECIPROCITY };

static const struct {
    const char *key;
    size_t path_offset;
    unsigned required, allowed;
} FILES[CALIBRATION_FILES] = {
    [FILE_OFFSETS] = {"offsets", offsetof(daemon_config, offsets), BY_ANTENNA,
                      BY_ANTENNA | BY_CHAIN},
    [FILE_TABLE] = {"table", offsetof(daemon_config, table), BY_CODE,
                    BY_ANTENNA | BY_CHAIN | BY_CODE},
    [FILE_RECIPROCITY] = {"reciprocity", offsetof(daemon_config, reciprocity), BY_ANTENNA,
                          BY_ANTENNA},
    [FILE_CHAIN_RECIPROCITY] = {"chain_reciprocity", offsetof(daemon_config, chain_reciprocity),
                                BY_CHAIN, BY_CHAIN},
};

static bool read_table(table *result, int descriptor, const table_request *request,
                       table_problem *problem)
{
    struct stat status;
    if (descriptor < 0 || fstat(descriptor, &status) != 0)
        return REFUSE(problem, 0, "cannot read it: %s", strerror(errno));
    if (!S_ISREG(status.st_mode))
        return REFUSE(problem, 0, "not a regular file");

    /* One byte over the limit is enough to be refused. */
    const size_t size =
        status.st_size > MAX_TABLE_BYTES ? MAX_TABLE_BYTES + 1 : (size_t)status.st_size;
    char *bytes = malloc(size + 1);
    ssize_t got = bytes ? 0 : -1;
    size_t filled = 0;
    while (bytes && (got = read(descriptor, bytes + filled, size - filled)) > 0)
        filled += (size_t)got;
    const bool valid = got == 0 ? table_parse(result, bytes, filled, request, problem)
                                : REFUSE(problem, 0, "cannot read it: %s", strerror(errno));
    free(bytes);
    return valid;
}

/* So that two files can be seen to hold the same values. */
static uint32_t digest_of(const table *read)
{
    return (uint32_t)crc32_z(0, (const Bytef *)read->values, read->count * sizeof *read->values);
}

static void summarise(FILE *stream, const table *read, const table_request *request)
{
    for (unsigned axis = 0; axis < TABLE_AXES; axis++) {
        const unsigned first = read->from_one >> axis & 1U;
        if (read->axes & 1U << axis)
            fprintf(stream, "%ss %u to %u, ", COLUMN_NAMES[axis], first,
                    first + request->sizes[axis] - 1);
    }
    double phases[] = {INFINITY, -INFINITY}, gains[] = {INFINITY, -INFINITY};
    for (size_t index = 0; index < read->count; index++) {
        const double phase = carg(read->values[index]) * 180 / M_PI;
        const double gain = 20 * log10(cabs(read->values[index])) + 1e-5; /* no "-0.00" */
        phases[0] = fmin(phases[0], phase);
        phases[1] = fmax(phases[1], phase);
        gains[0] = fmin(gains[0], gain);
        gains[1] = fmax(gains[1], gain);
    }
    fprintf(stream, "phase %.1f to %.1f deg, gain %.2f to %.2f dB, digest %08x", phases[0],
            phases[1], gains[0], gains[1], digest_of(read));
    if (*read->unread)
        fprintf(stream, "; columns not read: %s", read->unread);
}

static bool load_file(daemon_calibration *self, table *result, unsigned file,
                      const daemon_config *config, const bool *used)
{
    const char *path = (const char *)config + FILES[file].path_offset;
    if (!*path)
        return true;
    const table_request request = {{config->antennas, config->chains, config->phase_states},
                                   FILES[file].required,
                                   FILES[file].allowed,
                                   used};
    table_problem problem;
    const int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK); /* a pipe would wait */
    const bool valid = read_table(result, descriptor, &request, &problem);
    if (descriptor >= 0)
        close(descriptor);
    if (!valid) {
        char line[16] = "";
        if (problem.line > 0)
            snprintf(line, sizeof line, ":%u", problem.line);
        log_line(LEVEL_ERROR, "%s%s: calibration.%s: %s", path, line, FILES[file].key,
                 problem.text);
        return false;
    }
    FILE *summary = fmemopen(self->summaries[file], sizeof self->summaries[file], "w");
    if (summary) {
        fprintf(summary, "calibration.%s: ", FILES[file].key);
        summarise(summary, result, &request);
        fclose(summary);
    }
    return true;
}

/* [antenna][chain]: the phase shifters that exist and radiate. */
static bool *find_used(const daemon_config *config, const bool *dead)
{
    const unsigned antennas = config->antennas, chains = config->chains;
    bool *used = calloc((size_t)antennas * chains, sizeof *used);
    for (unsigned chain = 0; used && chain < chains; chain++) {
        const bool fixed = config->connection == HBF_CONNECTION_FIXED;
        const unsigned end = fixed ? (chain + 1) * antennas / chains : antennas;
        for (unsigned antenna = fixed ? chain * antennas / chains : 0; antenna < end; antenna++)
            used[antenna * chains + chain] = !dead[antenna];
    }
    return used;
}

static hbf_status mask_dead(daemon_calibration *self, const daemon_config *config, const bool *dead)
{
    const bool had_factors = self->antenna_factors != NULL;
    if (!had_factors)
        self->antenna_factors = calloc(config->antennas, sizeof *self->antenna_factors);
    if (!self->antenna_factors)
        return HBF_ERROR_MEMORY;
    for (unsigned antenna = 0; antenna < config->antennas; antenna++)
        if (dead[antenna] || !had_factors)
            self->antenna_factors[antenna] = dead[antenna] ? 0 : 1;
    return HBF_OK;
}

/* From each code to the next, on average. */
static bool phase_rises(const table *responses, unsigned states)
{
    double complex step = 0;
    for (size_t index = 1; index < responses->count; index++)
        if (index % states > 0)
            step += responses->values[index] * conjf(responses->values[index - 1]);
    return states > 2 && cimag(step) > 0;
}

static hbf_status calibrate(hbf_array *array, const daemon_config *config, const table *tables,
                            const bool *dead)
{
    const table *responses = &tables[FILE_TABLE];
    if (config->sense == SENSE_LAG && phase_rises(responses, config->phase_states))
        log_line(LEVEL_WARNING,
                 "calibration.sense is \"lag\", but the phases of calibration.table rise with the "
                 "code, and the table is what counts; if it lists delays, negate them");
    return hbf_array_calibrate(
        array, &HBF_CALIBRATION(.lag = config->sense == SENSE_LAG,
                                .table_per_element = responses->axes != BY_CODE,
                                .offsets = tables[FILE_OFFSETS].values, .table = responses->values,
                                .dead = dead, .antenna_limit = config->antenna_limit,
                                .chain_limit = config->chain_limit));
}

static bool load_files(daemon_calibration *self, hbf_array *array, const daemon_config *config)
{
    *self = (daemon_calibration){0};
    bool dead[HBF_MAX_ANTENNAS] = {false};
    for (unsigned index = 0; index < config->dead_antennas.count; index++)
        dead[config->dead_antennas.entries[index]] = true;

    table tables[CALIBRATION_FILES] = {{0}};
    bool *used = find_used(config, dead), valid = true;
    hbf_status status = used ? HBF_OK : HBF_ERROR_MEMORY;
    for (unsigned file = 0; used && file < CALIBRATION_FILES; file++)
        valid &= load_file(self, &tables[file], file, config, used);
    self->antenna_factors = tables[FILE_RECIPROCITY].values;
    self->chain_factors = tables[FILE_CHAIN_RECIPROCITY].values;

    if (valid && status == HBF_OK)
        status = calibrate(array, config, tables, dead);
    if (status == HBF_OK && config->dead_antennas.count > 0)
        status = mask_dead(self, config, dead);
    if (status != HBF_OK)
        log_line(LEVEL_ERROR, "cannot calibrate the array: %s", hbf_status_text(status));
    free(tables[FILE_OFFSETS].values);
    free(tables[FILE_TABLE].values);
    free(used);
    return valid && status == HBF_OK;
}

bool calibration_create_array(daemon_calibration *self, hbf_array **array,
                              const daemon_config *config)
{
    const hbf_status status = hbf_array_create(array, config->antennas, config->chains,
                                               config->connection, config->phase_states);
    if (status != HBF_OK)
        log_line(LEVEL_ERROR, "cannot describe the array: %s", hbf_status_text(status));
    return status == HBF_OK && load_files(self, *array, config);
}

void calibration_free(daemon_calibration *self)
{
    free(self->antenna_factors);
    free(self->chain_factors);
    *self = (daemon_calibration){0};
}
