#include "bench/plain_analog.h"

#include "common/print.h"

#include <complex.h>
#include <lapacke.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* LAPACK's workspace for each antenna, enough for its blocked routines. */
enum { WORK = 130, REAL_WORK = 24, INTEGER_WORK = 10 };

struct plain_analog {
    precoder_plan plan;
    hbf_complex *matrix, *vectors, *beams, *work, *phasors;
    float values[HBF_MAX_ANTENNAS], real_work[REAL_WORK * HBF_MAX_ANTENNAS];
    int support[2 * HBF_MAX_ANTENNAS], integer_work[INTEGER_WORK * HBF_MAX_ANTENNAS];
};

plain_analog *plain_analog_create(const precoder_plan *plan)
{
    /* Spare columns, since OpenBLAS 0.3.21 reads past a matrix. */
    const size_t antennas = plan->antennas, square = antennas * (antennas + 2);
    plain_analog *self = allocate(1, sizeof *self);
    hbf_complex *memory =
        allocate(3 * square + WORK * antennas + plan->phase_states, sizeof *memory);
    if (!self || !memory) {
        free(self);
        free(memory);
        return NULL;
    }
    self->plan = *plan;
    self->matrix = memory;
    self->vectors = memory + square;
    self->beams = memory + 2 * square;
    self->work = memory + 3 * square;
    self->phasors = self->work + WORK * antennas;
    for (unsigned code = 0; code < plan->phase_states; code++)
        self->phasors[code] = (hbf_complex)cexp(2 * M_PI * I * code / plan->phase_states);
    return self;
}

void plain_analog_destroy(plain_analog *self)
{
    if (self)
        free(self->matrix);
    free(self);
}

unsigned plain_analog_chains(const precoder_plan *plan)
{
    return plan->connection == HBF_CONNECTION_FULL && plan->users < plan->chains ? plan->users
                                                                                 : plan->chains;
}

/* The vectors are those of c's transpose, so U is their conjugate. */
static hbf_complex nearest_state(const plain_analog *self, hbf_complex entry)
{
    const long states = self->plan.phase_states;
    const long steps =
        lrintf(atan2f(-cimagf(entry), crealf(entry)) * (float)states / (float)(2 * M_PI));
    return self->phasors[steps < 0 ? steps + states : steps];
}

/* Hoare's selection: moves the `wanted` strongest of antennas[count] to the front. */
static void select_strongest(unsigned *antennas, int count, int wanted, const float *strength)
{
    for (int low = 0, high = count - 1; low < high;) {
        const float pivot = strength[antennas[wanted - 1]];
        int left = low, right = high;
        while (left <= right) {
            while (strength[antennas[left]] > pivot)
                left++;
            while (strength[antennas[right]] < pivot)
                right--;
            if (left <= right) {
                const unsigned kept = antennas[left];
                antennas[left++] = antennas[right];
                antennas[right--] = kept;
            }
        }
        low = right < wanted - 1 ? left : low;
        high = left > wanted - 1 ? right : high;
    }
}

static void wire_dynamic(plain_analog *self)
{
    const unsigned antennas = self->plan.antennas, chains = self->plan.chains,
                   size = antennas / chains;
    unsigned order[HBF_MAX_ANTENNAS] = {0};
    for (unsigned antenna = 0; antenna < antennas; antenna++)
        order[antenna] = antenna;
    memset(self->beams, 0, sizeof *self->beams * antennas * chains);
    for (unsigned chain = 0; chain < chains; chain++) {
        const hbf_complex *vector = self->vectors + chain % self->plan.users * antennas;
        unsigned *left = order + chain * size;
        const unsigned count = antennas - chain * size;
        for (unsigned at = 0; at < count; at++)
            self->values[left[at]] = crealf(vector[left[at]]) * crealf(vector[left[at]]) +
                                     cimagf(vector[left[at]]) * cimagf(vector[left[at]]);
        select_strongest(left, (int)count, (int)size, self->values);
        for (unsigned at = 0; at < size; at++)
            self->beams[left[at] * chains + chain] = nearest_state(self, vector[left[at]]);
    }
}

const hbf_complex *plain_analog_steer(plain_analog *self, const hbf_complex *csi)
{
    const unsigned antennas = self->plan.antennas, chains = plain_analog_chains(&self->plan);
    const int n = (int)antennas;
    memcpy(self->matrix, csi, sizeof *csi * antennas * self->plan.users);
    LAPACKE_cgesvd_work(LAPACK_COL_MAJOR, 'S', 'N', n, (int)self->plan.users, self->matrix, n,
                        self->values, self->vectors, n, NULL, 1, self->work, WORK * n,
                        self->real_work);
    if (self->plan.connection == HBF_CONNECTION_DYNAMIC) {
        wire_dynamic(self);
        return self->beams;
    }
    for (unsigned chain = 0; chain < chains; chain++)
        for (unsigned antenna = 0; antenna < antennas; antenna++)
            self->beams[antenna * chains + chain] =
                nearest_state(self, self->vectors[antenna + chain * antennas]);
    return self->beams;
}

bool plain_analog_decompose(plain_analog *self, const hbf_complex *covariance)
{
    const int n = (int)self->plan.antennas;
    int found = 0;
    memcpy(self->matrix, covariance, sizeof *covariance * (size_t)n * (size_t)n);
    return LAPACKE_cheevr_work(LAPACK_COL_MAJOR, 'V', 'I', 'L', n, self->matrix, n, 0, 0,
                               n - (int)self->plan.chains + 1, n, 0, &found, self->values,
                               self->vectors, n, self->support, self->work, WORK * n,
                               self->real_work, REAL_WORK * n, self->integer_work,
                               INTEGER_WORK * n) == 0;
}
