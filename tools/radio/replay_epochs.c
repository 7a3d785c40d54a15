#include "radio/replay_epochs.h"

#include "common/peer_keys.h"
#include "common/print.h"
#include "common/waiting.h"
#include "radio/front_end.h"

#include <stdlib.h>
#include <string.h>

/* Half of a daemon's default history, so that it still knows a setting that is found here. */
enum { KEPT_SETTINGS = 16 };

/* How long the daemon is given to answer a covariance. */
static const double STEERING_S = 1;

typedef struct known_setting {
    uint64_t epoch; /* 0 for a free place */
    unsigned char *codes;
    size_t size;
} known_setting;

typedef struct setting_list {
    known_setting entries[KEPT_SETTINGS];
    unsigned oldest;
} setting_list;

struct replay_epochs {
    const char *endpoint;
    double timeout_s;
    front_end *shifters;
    setting_list recorded, live;
    uint64_t newest;       /* of the live epochs */
    uint64_t steered_from; /* what that was when the last covariance was sent */
    bool ignores_covariances;
};

replay_epochs *replay_epochs_create(const char *out_endpoint, double timeout_s)
{
    replay_epochs *self = allocate(1, sizeof *self);
    if (self)
        *self = (replay_epochs){.endpoint = out_endpoint, .timeout_s = timeout_s};
    return self;
}

void replay_epochs_destroy(replay_epochs *self)
{
    if (!self)
        return;
    front_end_close(self->shifters);
    for (unsigned index = 0; index < KEPT_SETTINGS; index++) {
        free(self->recorded.entries[index].codes);
        free(self->live.entries[index].codes);
    }
    free(self);
}

static const known_setting *find_epoch(const setting_list *list, uint64_t epoch)
{
    for (unsigned index = 0; epoch != 0 && index < KEPT_SETTINGS; index++)
        if (list->entries[index].epoch == epoch)
            return &list->entries[index];
    return NULL;
}

static void keep_setting(setting_list *list, const hbf_header *header, const unsigned char *frame)
{
    unsigned char *codes = find_epoch(list, header->epoch) ? NULL : allocate(1, header->size);
    if (!codes)
        return;
    known_setting *place = &list->entries[list->oldest];
    list->oldest = (list->oldest + 1) % KEPT_SETTINGS;
    free(place->codes);
    *place = (known_setting){header->epoch, memcpy(codes, frame + HBF_HEADER_SIZE, header->size),
                             header->size};
}

/* Waits for one message, and takes all that have come. */
static bool hear_settings(replay_epochs *self, uint64_t deadline_ns)
{
    bool heard = false;
    for (arrival message; front_end_receive(self->shifters, heard ? 0 : deadline_ns, &message);
         heard = true)
        if (message.fault == HBF_FAULT_NONE) {
            keep_setting(&self->live, &message.header, message.frame);
            if (message.header.epoch > self->newest)
                self->newest = message.header.epoch;
        }
    return heard;
}

void replay_epochs_note(replay_epochs *self, const unsigned char *frame, size_t size)
{
    hbf_header header;
    if (hbf_message_decode(frame, size, &header) != HBF_FAULT_NONE)
        return;
    if (header.kind == HBF_KIND_RF)
        keep_setting(&self->recorded, &header, frame);
    if (header.kind == HBF_KIND_COV && self->shifters) {
        hear_settings(self, 0);
        self->steered_from = self->newest;
    }
}

/* The newest live epoch with these codes, or 0. */
static uint64_t find_codes(const replay_epochs *self, const known_setting *wanted)
{
    uint64_t epoch = 0;
    for (unsigned index = 0; wanted && index < KEPT_SETTINGS; index++) {
        const known_setting *live = &self->live.entries[index];
        if (live->epoch > epoch && live->size == wanted->size &&
            memcmp(live->codes, wanted->codes, live->size) == 0)
            epoch = live->epoch;
    }
    return epoch;
}

bool replay_epochs_connect(replay_epochs *self, const hbf_header *header)
{
    if (!self->shifters)
        self->shifters = front_end_open(self->endpoint,
                                        &(hbf_header){.kind = HBF_KIND_RF, .cell = header->cell});
    if (!self->shifters)
        return false;
    hear_settings(self, 0);
    const uint64_t deadline_ns = deadline_after(self->timeout_s);
    while (!front_end_setting_for(self->shifters, header->block))
        if (!hear_settings(self, deadline_ns))
            return !interrupted() &&
                   FAIL("the recording has ECSI, but no setting for cell %u came from %s in %g s; "
                        "is that the daemon's cell, and its sockets.out? %s",
                        header->cell, self->endpoint, self->timeout_s, peer_keys_hint());
    return true;
}

bool replay_epochs_translate(replay_epochs *self, hbf_header *header, bool *same_codes)
{
    if (!replay_epochs_connect(self, header))
        return false;
    const known_setting *recorded = find_epoch(&self->recorded, header->epoch);
    if (recorded && !find_codes(self, recorded)) { /* it may be on its way */
        const uint64_t deadline_ns = deadline_after(STEERING_S);
        while (self->newest == self->steered_from && !self->ignores_covariances)
            self->ignores_covariances = !hear_settings(self, deadline_ns);
    }
    const uint64_t epoch = find_codes(self, recorded);
    *same_codes = epoch != 0;
    header->epoch = epoch ? epoch : front_end_setting_for(self->shifters, header->block)->epoch;
    return true;
}
