#include "beam_snapshot.h"

#include <complex.h>
#include <hbf/calibration.h>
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

static json_t *list_codes(const uint16_t *codes, size_t count)
{
    json_t *list = json_array();
    for (size_t index = 0; index < count; index++)
        json_array_append_new(list, codes[index] == HBF_CODE_OPEN ? json_null()
                                                                  : json_integer(codes[index]));
    return list;
}

static json_t *list_parts(const hbf_complex *matrix, size_t count)
{
    json_t *list = json_array();
    for (size_t index = 0; index < count; index++) {
        json_array_append_new(list, json_real(crealf(matrix[index])));
        json_array_append_new(list, json_real(cimagf(matrix[index])));
    }
    return list;
}

json_t *beam_snapshot_describe(beam_snapshot *self, const daemon_config *config)
{
    mailbox_collect(&self->newest);
    const copy *taken = mailbox_value(&self->newest);
    const void *codes = taken->matrix + matrix_entries(self);
    return json_pack("{sI si si si so so}", "epoch", (json_int_t)taken->epoch, "antennas",
                     (int)config->antennas, "chains", (int)config->chains, "phase_states",
                     (int)config->phase_states, "codes", list_codes(codes, self->elements),
                     "matrix",
                     self->calibrated ? list_parts(taken->matrix, self->elements) : json_null());
}
