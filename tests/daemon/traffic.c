#include "traffic.h"

#include <string.h>
#include <time.h>

static double complex path(double angle, unsigned antenna)
{
    return cexp(-I * M_PI * antenna * sin(angle));
}

static double complex shifter(const message *rf, unsigned antenna, unsigned chain)
{
    const unsigned code = rf->codes[antenna * CHAINS + chain];
    assert_in_range(code, 0, STATES - 1);
    return cexp(2 * I * M_PI * code / rf->header.states);
}

static double power(double complex value)
{
    return creal(value * conj(value));
}

message make_csi(uint64_t block, double angle, unsigned subbands, unsigned users)
{
    message csi = {.header = {.kind = HBF_KIND_CSI,
                              .block = block,
                              .time_ns = ~block,
                              .subbands = subbands,
                              .users = users,
                              .antennas = ANTENNAS}};
    assert_true(subbands * users <= ANTENNAS);
    for (unsigned row = 0; row < subbands * users; row++)
        for (unsigned antenna = 0; antenna < ANTENNAS; antenna++)
            csi.values[row * ANTENNAS + antenna] = (float complex)(
                cexp(I * row) * path(angle + USER_SPACING * (row % users), antenna));
    return csi;
}

message make_ecsi(const message *csi, const message *rf)
{
    message ecsi = {.header = csi->header};
    ecsi.header.kind = HBF_KIND_ECSI;
    ecsi.header.epoch = rf->header.epoch;
    ecsi.header.antennas = 0;
    ecsi.header.chains = CHAINS;
    for (unsigned row = 0; row < csi->header.subbands * csi->header.users; row++)
        for (unsigned chain = 0; chain < CHAINS; chain++)
            for (unsigned antenna = 0; antenna < ANTENNAS; antenna++)
                ecsi.values[row * CHAINS + chain] += csi->values[row * ANTENNAS + antenna] *
                                                     (float complex)shifter(rf, antenna, chain);
    return ecsi;
}

message make_covariance(double angle)
{
    message covariance = {.header = {.kind = HBF_KIND_COV, .users = 1, .antennas = ANTENNAS}};
    for (unsigned row = 0; row < ANTENNAS; row++)
        for (unsigned column = 0; column < ANTENNAS; column++)
            covariance.values[row * ANTENNAS + column] =
                (float complex)(path(angle, row) * conj(path(angle, column)));
    return covariance;
}

frame encode(const message *content)
{
    frame encoded = {0};
    encoded.size = hbf_header_encode(&content->header, encoded.bytes);
    memcpy(encoded.bytes + HBF_HEADER_SIZE, content->values, encoded.size - HBF_HEADER_SIZE);
    return encoded;
}

void send_frame(rig *self, frame bytes)
{
    assert_int_equal(zmq_send(self->estimator, bytes.bytes, bytes.size, 0), bytes.size);
}

void send_message(rig *self, message content)
{
    send_frame(self, encode(&content));
}

message receive(void *front_end)
{
    frame received;
    message content = {0};
    const int size = zmq_recv(front_end, received.bytes, sizeof received.bytes, 0);
    assert_in_range(size, HBF_HEADER_SIZE, HBF_HEADER_SIZE + sizeof content.values);
    assert_int_equal(hbf_message_decode(received.bytes, (size_t)size, &content.header), 0);
    memcpy(content.values, received.bytes + HBF_HEADER_SIZE, content.header.size);
    return content;
}

/* The repeated setting keeps the socket's own time-out from ever passing. */
static message next_of_kind(rig *self, hbf_kind kind, uint64_t after)
{
    const time_t deadline = time(NULL) + PATIENCE_MS / 1000;
    for (;;) {
        const message next = receive(self->front_end);
        if (next.header.kind == kind && next.header.epoch > after)
            return next;
        if (time(NULL) > deadline)
            fail_msg("no %s came:\n%s", hbf_kind_name(kind), rig_output(self));
    }
}

message next_setting(rig *self, uint64_t after)
{
    return next_of_kind(self, HBF_KIND_RF, after);
}

message next_weights(rig *self, uint64_t block)
{
    const message bb = next_of_kind(self, HBF_KIND_BB, 0);
    assert_int_equal(bb.header.block, block);
    assert_int_equal(bb.header.time_ns, ~block);
    return bb;
}

message precode(rig *self, message block)
{
    send_message(self, block);
    return next_weights(self, block.header.block);
}

double beam_gain(const message *rf, unsigned chain, double angle)
{
    double complex field = 0;
    for (unsigned antenna = 0; antenna < ANTENNAS; antenna++)
        field += path(angle, antenna) * shifter(rf, antenna, chain);
    return power(field) / (ANTENNAS * ANTENNAS);
}

static double complex radiated(const message *rf, const message *bb, unsigned row, unsigned antenna)
{
    double complex sum = 0;
    for (unsigned chain = 0; chain < CHAINS; chain++)
        sum += shifter(rf, antenna, chain) * bb->values[row * CHAINS + chain];
    return sum;
}

double sinr_on_air(const message *csi, const message *rf, const message *bb, unsigned user)
{
    const unsigned users = csi->header.users;
    assert_int_equal(bb->header.epoch, rf->header.epoch);
    assert_int_equal(bb->header.subbands, csi->header.subbands);
    assert_int_equal(bb->header.users, users);
    for (unsigned subband = 0; subband < bb->header.subbands; subband++) {
        double sent = 0;
        for (unsigned stream = 0; stream < users; stream++)
            for (unsigned antenna = 0; antenna < ANTENNAS; antenna++)
                sent += power(radiated(rf, bb, subband * users + stream, antenna));
        assert_between(sent, 0.999, 1.0);
    }

    double wanted = 0, unwanted = csi->header.noise > 0 ? csi->header.noise : NOISE;
    for (unsigned stream = 0; stream < users; stream++) {
        double complex heard = 0;
        for (unsigned antenna = 0; antenna < ANTENNAS; antenna++)
            heard += csi->values[user * ANTENNAS + antenna] * radiated(rf, bb, stream, antenna);
        *(stream == user ? &wanted : &unwanted) += power(heard);
    }
    return wanted / unwanted;
}
