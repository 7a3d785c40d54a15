/* Messages for the rig, and their physics, worked out from the protocol alone and not with libhbf.
 * User k stands in line of sight at angle + k USER_SPACING from broadside. */
#ifndef TESTS_DAEMON_TRAFFIC_H
#define TESTS_DAEMON_TRAFFIC_H

#include "rig.h"

#include <complex.h>
#include <hbf/message.h>

#define USER_SPACING 0.3 /* radians */

typedef struct message {
    hbf_header header;
    union {
        float complex values[ANTENNAS * ANTENNAS];
        uint16_t codes[ANTENNAS * CHAINS];
    };
} message;

typedef struct frame {
    unsigned char bytes[sizeof(message) + 2 * (size_t)HBF_HEADER_SIZE];
    size_t size;
} frame;

message make_csi(uint64_t block, double angle, unsigned subbands, unsigned users);
message make_ecsi(const message *csi, const message *rf);
message make_covariance(double angle);

frame encode(const message *content);
void send_frame(rig *self, frame bytes);
void send_message(rig *self, message content);

message receive(void *front_end);

/* The next RF with a later epoch. */
message next_setting(rig *self, uint64_t after);

/* The next BB, which must answer this block. */
message next_weights(rig *self, uint64_t block);

/* Sends a block and returns its weights. */
message precode(rig *self, message block);

/* The power that a chain's beam sends towards an angle, over the most that it could. */
double beam_gain(const message *rf, unsigned chain, double angle);

/* Requires unit power in every subband, and returns a user's SINR in the first. */
double sinr_on_air(const message *csi, const message *rf, const message *bb, unsigned user);

#endif
