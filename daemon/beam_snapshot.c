#include "beam_snapshot.h"

#include <complex.h>
#include <hbf/calibration.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct copy {
    uint64_t epoch;
    hbf_complex matrix[]; /* if calibrated; the codes follow it */
} copy;

static size_t matrix_entries(const beam_snapshot *self)
{
    return self->calibrated ? self->elements : 0;
}

bool beam_snapshot_init(beam_snapshot *self, const hbf_array *array)
{
    self->elements = (size_t)hbf_array_antennas(array) * hbf_array_chains(array);
    self->calibrated = hbf_array_is_calibrated(array);
    return mailbox_init(&self->newest, sizeof(copy) + matrix_entries(self) * sizeof(hbf_complex) +
                                           self->elements * sizeof(uint16_t));
}

void beam_snapshot_free(beam_snapshot *self)
{
    mailbox_free(&self->newest);
}

void beam_snapshot_take(beam_snapshot *self, const hbf_setting *setting, uint64_t epoch)
{
    copy *draft = mailbox_draft(&self->newest);
    draft->epoch = epoch;
    void *codes = mempcpy(draft->matrix, hbf_setting_matrix(setting),
                          matrix_entries(self) * sizeof(hbf_complex));
    memcpy(codes, hbf_setting_codes(setting), self->elements * sizeof(uint16_t));
    mailbox_post(&self->newest);
}

static char *put_digits(char *at, unsigned value)
{
    char *end = at + 1;
    for (unsigned rest = value; rest >= 10; rest /= 10)
        end++;
    for (char *digit = end; digit > at; value /= 10)
        *--digit = (char)('0' + value % 10);
    return end;
}

/* Five digits and a power of ten, as in -70711e-5. */
static char *put_real(char *at, float value)
{
    if (!isnormal(value))
        return stpcpy(at, "0.0");
    double digits = fabsf(value);
    int power = 0;
    for (; digits < 1e4; power--)
        digits *= 10;
    for (; digits >= 1e5; power++)
        digits /= 10;
    if (value < 0)
        *at++ = '-';
    at = put_digits(at, (unsigned)lrint(digits));
    return put_digits(stpcpy(at, power < 0 ? "e-" : "e"), (unsigned)abs(power));
}

static char *put_codes(char *at, const uint16_t *codes, size_t count)
{
    for (size_t index = 0; index < count; index++) {
        *at++ = index ? ',' : '[';
        at = codes[index] == HBF_CODE_OPEN ? stpcpy(at, "null") : put_digits(at, codes[index]);
    }
    return stpcpy(at, "]");
}

static char *put_matrix(char *at, const hbf_complex *matrix, size_t count)
{
    for (size_t index = 0; index < count; index++) {
        *at++ = index ? ',' : '[';
        at = put_real(at, crealf(matrix[index]));
        *at++ = ',';
        at = put_real(at, cimagf(matrix[index]));
    }
    return stpcpy(at, "]");
}

/* Not through jansson, which allocates and prints each number apart. For the largest array that
 * holds a processor for so long that blocks queue behind it. */
char *beam_snapshot_describe(beam_snapshot *self, const daemon_config *config)
{
    enum { HEAD_BYTES = 128, CODE_BYTES = sizeof "65535", REAL_BYTES = sizeof "-100000e-42" };
    mailbox_collect(&self->newest);
    const copy *taken = mailbox_value(&self->newest);
    const void *codes = taken->matrix + matrix_entries(self);
    char *text = malloc(HEAD_BYTES + self->elements * CODE_BYTES +
                        matrix_entries(self) * 2 * REAL_BYTES + sizeof "],\"matrix\":null}");
    if (!text)
        return NULL;
    char *at =
        text + snprintf(text, HEAD_BYTES,
                        "{\"epoch\":%" PRIu64
                        ",\"antennas\":%u,\"chains\":%u,\"phase_states\":%u,\"codes\":",
                        taken->epoch, config->antennas, config->chains, config->phase_states);
    at = stpcpy(put_codes(at, codes, self->elements), ",\"matrix\":");
    at = self->calibrated ? put_matrix(at, taken->matrix, self->elements) : stpcpy(at, "null");
    memcpy(at, "}", sizeof "}");
    return text;
}
