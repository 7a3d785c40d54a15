/* Steers hbfd on two users, sends their channel, and prints what they would receive.
 * Build: cc -o example_client client.c $(pkg-config --cflags --libs hbfproto libzmq) -lm
 * Usage: example_client [CSI OUT], the endpoints of an hbfd with 32 antennas. */
#include <complex.h>
#include <hbf/message.h>
#include <hbf/payload.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <zmq.h>

enum { ANTENNAS = 32, USERS = 2, MAX_CHAINS = ANTENNAS, TIMEOUT_S = 5, NO_CONNECTION = 0xFFFF };

static const double PI = 3.14159265358979323846;

/* Two-dimensional arrays are flat, with the last index fastest, as on the wire. */
typedef struct setting {
    uint64_t epoch;
    unsigned chains;
    uint16_t codes[ANTENNAS * MAX_CHAINS];       /* [antenna][chain], for the phase shifters */
    float complex matrix[ANTENNAS * MAX_CHAINS]; /* F */
} setting;

static bool fail(const char *why)
{
    fprintf(stderr, "example_client: %s\n", why);
    return false;
}

static bool publish(void *csi, const hbf_header *header, const float complex *values)
{
    zmq_msg_t frame;
    if (zmq_msg_init_size(&frame, HBF_HEADER_SIZE + hbf_payload_size(header)) != 0)
        return fail("out of memory");
    unsigned char *bytes = zmq_msg_data(&frame);
    hbf_header_encode(header, bytes);
    hbf_payload_encode(header, values, bytes + HBF_HEADER_SIZE);
    const bool sent = zmq_msg_send(&frame, csi, 0) >= 0 || fail(zmq_strerror(zmq_errno()));
    zmq_msg_close(&frame);
    return sent;
}

static void read_setting(const hbf_header *header, zmq_msg_t *frame, setting *beams)
{
    const unsigned char *bytes = zmq_msg_data(frame);
    const size_t count = (size_t)ANTENNAS * header->chains;
    beams->epoch = header->epoch;
    beams->chains = header->chains;
    memcpy(beams->codes, bytes + HBF_HEADER_SIZE, count * sizeof beams->codes[0]);

    /* A calibrated array's true F comes with its codes. */
    uint32_t length;
    const void *matrix = hbf_extension_find(bytes, zmq_msg_size(frame), HBF_RECORD_MATRIX, &length);
    if (matrix && length == count * sizeof beams->matrix[0]) {
        memcpy(beams->matrix, matrix, length);
        return;
    }
    for (size_t index = 0; index < count; index++) {
        const double phase = 2 * PI * beams->codes[index] / header->states;
        beams->matrix[index] =
            beams->codes[index] == NO_CONNECTION ? 0 : (float complex)cexp(I * phase);
    }
}

/* Waits for a message of one kind whose epoch is at least `least_epoch`. Settings repeat every
 * second, so the socket's own timeout would never end a wait for something else. */
static bool await(void *out, hbf_kind kind, uint64_t least_epoch, zmq_msg_t *frame,
                  hbf_header *header)
{
    const time_t deadline = time(NULL) + TIMEOUT_S;
    while (time(NULL) <= deadline && zmq_msg_recv(frame, out, 0) >= 0) {
        const hbf_fault fault =
            hbf_message_decode(zmq_msg_data(frame), zmq_msg_size(frame), header);
        if (fault != HBF_FAULT_NONE)
            return fail(hbf_fault_text(fault));
        if (header->antennas != ANTENNAS || header->chains > MAX_CHAINS)
            return fail("expected array.antennas = 32");
        if (header->kind == kind && header->epoch >= least_epoch)
            return true;
    }
    return fail("no answer came; hbfd's log and `hbf status` tell what it refused");
}

/* ZeroMQ drops what is published before a subscription arrives, in both directions. Leaves the
 * header of the daemon's setting in `header`. */
static bool meet(void *csi, void *out, zmq_msg_t *frame, hbf_header *header)
{
    if (zmq_msg_recv(frame, csi, 0) < 0)
        return fail("nobody subscribed; is hbfd running, and is that its sockets.csi?");

    /* The first setting may be a greeting, sent before the subscription was read. The second
     * cannot be, and subscribing again asks for it at once. */
    for (int turn = 0; turn < 2; turn++)
        if (zmq_setsockopt(out, ZMQ_SUBSCRIBE, "HBF1", 4) != 0 ||
            !await(out, HBF_KIND_RF, 0, frame, header))
            return false;
    return true;
}

static void print_received(const float complex *channel, const setting *beams,
                           const float complex *weights)
{
    printf("codes of antenna 1:");
    for (unsigned chain = 0; chain < beams->chains; chain++)
        printf(" %u", beams->codes[beams->chains + chain]);
    printf("\nreceived power:");
    for (unsigned user = 0; user < USERS; user++) {
        for (unsigned stream = 0; stream < USERS; stream++) {
            float complex gain = 0;
            for (unsigned antenna = 0; antenna < ANTENNAS; antenna++)
                for (unsigned chain = 0; chain < beams->chains; chain++)
                    gain += channel[user * ANTENNAS + antenna] *
                            beams->matrix[antenna * beams->chains + chain] *
                            weights[stream * beams->chains + chain];
            printf(" %.3f", crealf(gain * conjf(gain)));
        }
    }
    printf("\n");
}

/* Stands for an estimator: users at -20 and 35 degrees from a half-wavelength array. */
static void estimate(float complex *channel, float complex *covariance)
{
    static const double DEGREES[USERS] = {-20, 35};
    for (unsigned user = 0; user < USERS; user++) {
        float complex *row = &channel[(size_t)user * ANTENNAS];
        for (unsigned n = 0; n < ANTENNAS; n++)
            row[n] = (float complex)cexp(I * PI * sin(DEGREES[user] * PI / 180) * n);
        for (unsigned m = 0; m < ANTENNAS; m++)
            for (unsigned n = 0; n < ANTENNAS; n++)
                covariance[m * ANTENNAS + n] += row[m] * conjf(row[n]);
    }
}

static bool precode(void *csi, void *out, zmq_msg_t *frame)
{
    float complex channel[USERS * ANTENNAS], covariance[ANTENNAS * ANTENNAS] = {0};
    estimate(channel, covariance);

    hbf_header reply;
    if (!meet(csi, out, frame, &reply))
        return false;
    hbf_header request = {
        .kind = HBF_KIND_COV, .cell = reply.cell, .users = USERS, .antennas = ANTENNAS};
    if (!publish(csi, &request, covariance) ||
        !await(out, HBF_KIND_RF, reply.epoch + 1, frame, &reply))
        return false;
    setting beams;
    read_setting(&reply, frame, &beams);

    request.kind = HBF_KIND_CSI;
    request.subbands = 1;
    request.block = reply.block; /* the first that the new setting serves */
    if (!publish(csi, &request, channel) || !await(out, HBF_KIND_BB, 0, frame, &reply))
        return false;
    if (reply.epoch != beams.epoch || reply.subbands != 1 || reply.users != USERS)
        return fail("the weights are for another setting or block; is another estimator running?");

    float complex weights[USERS * MAX_CHAINS];
    hbf_payload_decode(&reply, (unsigned char *)zmq_msg_data(frame) + HBF_HEADER_SIZE, weights);
    print_received(channel, &beams, weights);
    return true;
}

static void *open_socket(void *context, int type, const char *endpoint)
{
    const int timeout_ms = TIMEOUT_S * 1000, linger_ms = 0;
    void *socket = zmq_socket(context, type);
    if (socket && zmq_setsockopt(socket, ZMQ_RCVTIMEO, &timeout_ms, sizeof timeout_ms) == 0 &&
        zmq_setsockopt(socket, ZMQ_LINGER, &linger_ms, sizeof linger_ms) == 0 &&
        (type == ZMQ_XPUB ? zmq_bind : zmq_connect)(socket, endpoint) == 0)
        return socket;
    fprintf(stderr, "example_client: %s: %s\n", endpoint, zmq_strerror(zmq_errno()));
    zmq_close(socket);
    return NULL;
}

int main(int argc, char **argv)
{
    void *context = zmq_ctx_new();
    void *csi = open_socket(context, ZMQ_XPUB, argc > 1 ? argv[1] : "tcp://127.0.0.1:5700");
    void *out = open_socket(context, ZMQ_SUB, argc > 2 ? argv[2] : "tcp://127.0.0.1:5701");
    zmq_msg_t frame;
    zmq_msg_init(&frame);
    const bool done = csi && out && precode(csi, out, &frame);
    zmq_msg_close(&frame);
    zmq_close(csi);
    zmq_close(out);
    zmq_ctx_term(context);
    return done ? EXIT_SUCCESS : EXIT_FAILURE;
}
