#include "admitted.h"

#include "conditioning.h"

#include <math.h>
#include <stdalign.h>
#include <stdlib.h>
#include <string.h>

enum { ANTENNAS = 4, CHAINS = 2, MOST_USERS = 3, MOST_SUBBANDS = 3 };
enum { LEAD_MASK = 3, TRACKS = 4, CONJUGATES = 8, CALIBRATED = 16, LISTS_USERS = 32 };

static const daemon_config *configure(unsigned choice)
{
    static daemon_config config = {.antennas = ANTENNAS,
                                   .chains = CHAINS,
                                   .max_users = MOST_USERS,
                                   .max_subbands = MOST_SUBBANDS,
                                   .noise = 0.1,
                                   .input_users = 2,
                                   .input_subbands = 1,
                                   .user_ids.entries = {7, 9},
                                   .priorities.entries = {0, 2},
                                   .user_noise.entries = {0.5F, 0},
                                   .error_variance.entries = {0, 0.1F}};
    config.source = choice & TRACKS ? SOURCE_TRACKED : SOURCE_COVARIANCE;
    config.conjugate = (choice & CONJUGATES) != 0;
    config.user_ids.count = config.priorities.count = config.user_noise.count =
        config.error_variance.count = choice & LISTS_USERS ? 2 : 0;
    return &config;
}

/* Returns whether any is above 0, or there are none. */
static bool check_terms(const float *terms, unsigned users)
{
    bool any = !terms;
    for (unsigned user = 0; terms && user < users; user++) {
        assert(isfinite(terms[user]) && terms[user] >= 0);
        any |= terms[user] > 0;
    }
    return any;
}

static void check_values(const hbf_complex *values, size_t count)
{
    assert((uintptr_t)values % alignof(hbf_complex) == 0);
    free(copy_of((fuzz_input){(const uint8_t *)values, count * sizeof *values}, 0));
}

static void check_block(const inbound *message, const daemon_config *config)
{
    const hbf_block *block = &message->block;
    assert(message->header.cell == config->cell && block->users <= MOST_USERS);
    assert(isfinite(block->noise) && block->noise > 0);
    if (block->input == HBF_INPUT_COVARIANCE) {
        assert(config->source == SOURCE_COVARIANCE);
        check_values(block->values, ANTENNAS * ANTENNAS);
        return;
    }
    assert(block->users > 0 && block->subbands > 0 && block->subbands <= MOST_SUBBANDS);
    const size_t row = block->input == HBF_INPUT_CSI ? ANTENNAS : CHAINS;
    check_values(block->values, row * block->subbands * block->users);
    if (block->error_covariance)
        check_values(block->error_covariance, row * row * block->users);
    assert(check_terms(block->priority, block->users));
    check_terms(block->user_noise, block->users);
    check_terms(block->error_variance, block->users);
    for (unsigned user = 0; user < block->users; user++)
        for (unsigned other = 0; other < user; other++)
            assert(message->terms.ids[user] != message->terms.ids[other]);
}

static void condition(inbound *message, const daemon_config *config, bool calibrated)
{
    static hbf_complex factors[ANTENNAS] = {2, 0.5F, 0, -1};
    static const daemon_calibration CALIBRATIONS[] = {
        {0}, {.antenna_factors = factors, .chain_factors = factors}};
    const bool has_finite = has_finite_entry(message, &CALIBRATIONS[calibrated]);
    assert(condition_message(message, config, &CALIBRATIONS[calibrated]));

    const float *parts = (const float *)message->block.values;
    bool found = false;
    for (size_t entry = 0; entry < hbf_payload_entries(&message->header); entry++)
        found |= isfinite(parts[2 * entry]) && isfinite(parts[2 * entry + 1]);
    assert(calibrated || found == has_finite);
}

static void check_refusal(const inbound *message, refusal reason, const daemon_config *config)
{
    assert(reason < REFUSAL_COUNT && *refusal_name(reason));
    logged_lines = 0;
    refusal_log(&(refusal_event){.reason = reason,
                                 .has_header = message->has_header,
                                 .header = message->header,
                                 .frame_size = message->frame_size},
                config);
    assert(logged_lines == 1);
}

void check_admission(fuzz_input input, admission *admit)
{
    const unsigned choice = take_choice(&input), lead = choice & LEAD_MASK;
    const daemon_config *config = configure(choice);
    uint8_t *memory = copy_of(input, lead);
    inbound message = {.frame_size = input.size, .holds_frame = true}, moved = {0};
    assert(zmq_msg_init_data(&message.frame, memory + lead, input.size, NULL, NULL) == 0);

    const refusal reason = admit(&message, config);
    assert(inbound_is_accepted(&message) == (reason == REFUSAL_NONE));
    if (reason == REFUSAL_NONE) {
        inbound_move(&moved, &message);
        memset(&message, 0xFF, sizeof message); /* nothing may still point into it */
        condition(&moved, config, choice & CALIBRATED);
        check_block(&moved, config);
        inbound_release(&moved);
    } else {
        check_refusal(&message, reason, config);
        inbound_release(&message);
    }
    free(memory);
}
