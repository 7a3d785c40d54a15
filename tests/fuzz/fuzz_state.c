/* Saved beams. The first byte chooses the array's connection, and whether the checksum is mended,
 * without which no change would get past it. */
#include "fuzz.h"
#include "state_file.h"

#include <complex.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

enum { ANTENNAS = 8, CHAINS = 4, STATES = 64, CRC_OFFSET = 12, CRC_END = 16 };

static void check_state(const saved_state *state, fuzz_input file)
{
    const size_t elements = (size_t)ANTENNAS * CHAINS;
    assert(lies_within(state->codes, elements * sizeof(uint16_t), file));
    assert(lies_within(state->matrix, elements * sizeof(hbf_complex), file));
    assert(!state->covariance ||
           lies_within(state->covariance, sizeof(hbf_complex) * ANTENNAS * ANTENNAS, file));
    for (size_t at = 0; at < elements; at++) {
        const bool open = state->codes[at] == HBF_CODE_OPEN;
        assert(open || state->codes[at] < STATES);
        assert(fabsf(cabsf(state->matrix[at]) - (open ? 0.0F : 1.0F)) < 0.01F);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static daemon_config config = {.antennas = ANTENNAS, .chains = CHAINS, .phase_states = STATES};
    fuzz_input file = {data, size};
    const unsigned choice = take_choice(&file);
    config.connection = choice % 4 % 3;
    uint8_t *bytes = copy_of(file, 0);
    if (choice & 4U && file.size >= CRC_END) {
        const uint32_t crc = (uint32_t)crc32_z(0, bytes + CRC_END, file.size - CRC_END);
        memcpy(bytes + CRC_OFFSET, &crc, sizeof crc);
    }

    hbf_array *array;
    assert(hbf_array_create(&array, ANTENNAS, CHAINS, config.connection, STATES) == HBF_OK);
    saved_state state;
    if (!state_file_parse(&config, array, bytes, file.size, &state))
        check_state(&state, (fuzz_input){bytes, file.size});
    hbf_array_destroy(array);
    free(bytes);
    return 0;
}
