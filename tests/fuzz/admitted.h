/* Takes one frame as the daemon does, and checks all that the solver will rely on. */
#ifndef TESTS_FUZZ_ADMITTED_H
#define TESTS_FUZZ_ADMITTED_H

#include "fuzz.h"
#include "inbound.h"

typedef refusal admission(inbound *message, const daemon_config *config);

/* The first byte chooses the configuration, and where the frame lies in memory. */
void check_admission(fuzz_input input, admission *admit);

#endif
