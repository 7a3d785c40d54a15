#include "radio/front_end.h"

#include "common/endpoint.h"
#include "common/peer_socket.h"
#include "common/print.h"

#include <complex.h>
#include <hbf/setting.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <zmq.h>

/* The setting in force, the 16 that may be pending, and past ones for weights that come late. */
enum { KEPT_SETTINGS = 64 };

struct front_end {
    peer_socket peer;
    zmq_msg_t frame;
    analog_setting settings[KEPT_SETTINGS]; /* epoch 0 marks a free place */
};

static bool subscribe(front_end *self, const hbf_header *only)
{
    unsigned char prefix[HBF_HEADER_SIZE] = {0};
    if (only)
        hbf_header_encode(only, prefix);
    const size_t length = only ? HBF_PREFIX_CELL_SIZE : 0;
    return zmq_setsockopt(self->peer.socket, ZMQ_SUBSCRIBE, prefix, length) == 0 ||
           FAIL("cannot subscribe: %s", zmq_strerror(zmq_errno()));
}

front_end *front_end_open(const char *endpoint, const hbf_header *only)
{
    front_end *self = allocate(1, sizeof *self);
    if (!self)
        return NULL;
    zmq_msg_init(&self->frame);
    if (peer_socket_open(&self->peer, ZMQ_SUB) && subscribe(self, only) &&
        endpoint_attach(self->peer.socket, endpoint, false))
        return self;
    front_end_close(self);
    return NULL;
}

void front_end_close(front_end *self)
{
    if (!self)
        return;
    zmq_msg_close(&self->frame);
    peer_socket_close(&self->peer);
    for (unsigned index = 0; index < KEPT_SETTINGS; index++)
        free(self->settings[index].matrix);
    free(self);
}

/* The place that holds an epoch, or else the oldest. */
static unsigned place_for(const front_end *self, uint64_t epoch)
{
    unsigned oldest = 0;
    for (unsigned index = 0; index < KEPT_SETTINGS; index++) {
        if (self->settings[index].epoch == epoch)
            return index;
        if (self->settings[index].epoch < self->settings[oldest].epoch)
            oldest = index;
    }
    return oldest;
}

/* A calibrated array's codes do not tell its F, so the daemon sends that too. */
static void read_matrix(const arrival *message, size_t count, hbf_complex *matrix)
{
    uint32_t length;
    const void *stated =
        hbf_extension_find(message->frame, message->size, HBF_RECORD_MATRIX, &length);
    if (stated && length == count * sizeof *matrix) {
        memcpy(matrix, stated, length);
        return;
    }
    for (size_t index = 0; index < count; index++) {
        uint16_t code;
        memcpy(&code, message->frame + HBF_HEADER_SIZE + index * sizeof code, sizeof code);
        if (code != HBF_CODE_OPEN)
            matrix[index] = (hbf_complex)cexp(I * (2 * M_PI * code / message->header.states));
    }
}

static void keep_setting(front_end *self, const arrival *message)
{
    const hbf_header *header = &message->header;
    analog_setting *place = &self->settings[place_for(self, header->epoch)];
    if (place->epoch == header->epoch) {
        place->first_block = header->block; /* it moves when block numbers start again */
        return;
    }
    const size_t count = (size_t)header->antennas * header->chains;
    hbf_complex *matrix = allocate(count, sizeof *matrix);
    if (!matrix)
        return;
    read_matrix(message, count, matrix);
    free(place->matrix);
    *place = (analog_setting){.epoch = header->epoch,
                              .first_block = header->block,
                              .antennas = header->antennas,
                              .chains = header->chains,
                              .matrix = matrix};
}

bool front_end_receive(front_end *self, uint64_t deadline_ns, arrival *message)
{
    while (zmq_msg_recv(&self->frame, self->peer.socket, ZMQ_DONTWAIT) < 0)
        if (!peer_socket_wait(&self->peer, deadline_ns))
            return false;
    message->frame = zmq_msg_data(&self->frame);
    message->size = zmq_msg_size(&self->frame);
    message->fault = hbf_message_decode(message->frame, message->size, &message->header);
    if (message->fault == HBF_FAULT_NONE && message->header.kind == HBF_KIND_RF &&
        message->header.epoch != 0)
        keep_setting(self, message);
    return true;
}

const analog_setting *front_end_setting(const front_end *self, uint64_t epoch)
{
    const analog_setting *place = &self->settings[place_for(self, epoch)];
    return epoch != 0 && place->epoch == epoch ? place : NULL;
}

const analog_setting *front_end_setting_for(const front_end *self, uint64_t block)
{
    uint64_t serving = 0, newest = 0;
    for (const analog_setting *kept = self->settings; kept < self->settings + KEPT_SETTINGS;
         kept++) {
        if (kept->epoch > newest)
            newest = kept->epoch;
        if (kept->epoch > serving && kept->first_block <= block)
            serving = kept->epoch;
    }
    return front_end_setting(self, serving ? serving : newest);
}
