#include "users.h"

#include <math.h>
#include <string.h>

/* Leaves `values` as they are if the frame has no such record. */
static bool read_record(number_list *values, uint32_t type, const void *frame, size_t frame_size,
                        unsigned users)
{
    uint32_t length;
    const void *record = hbf_extension_find(frame, frame_size, type, &length);
    if (!record)
        return true;
    if (length != users * sizeof(float))
        return false;
    memcpy(values->entries, record, length);
    values->count = users;
    for (unsigned user = 0; user < users; user++)
        if (!isfinite(values->entries[user]) || values->entries[user] < 0)
            return false;
    return true;
}

static bool read_ids(user_terms *self, const void *frame, size_t frame_size, unsigned users)
{
    uint32_t length;
    const void *record = hbf_extension_find(frame, frame_size, HBF_RECORD_USER_IDS, &length);
    self->has_ids = record != NULL;
    if (!record) {
        for (unsigned user = 0; user < users; user++)
            self->ids[user] = user;
        return true;
    }
    if (length != users * sizeof self->ids[0])
        return false;
    memcpy(self->ids, record, length);
    for (unsigned user = 0; user < users; user++)
        for (unsigned other = 0; other < user; other++)
            if (self->ids[user] == self->ids[other])
                return false;
    return true;
}

/* `places` says where each user stands in the configuration's lists. */
static void configure(number_list *values, const number_list *configured, float otherwise,
                      const uint32_t *places, unsigned users)
{
    values->count = configured->count > 0 ? users : 0;
    for (unsigned user = 0; user < values->count; user++)
        values->entries[user] =
            places[user] < configured->count ? configured->entries[places[user]] : otherwise;
}

static uint32_t place_of(const id_list *listed, uint32_t id)
{
    for (uint32_t place = 0; place < listed->count; place++)
        if (listed->entries[place] == id)
            return place;
    return listed->count > 0 ? UINT32_MAX : id;
}

static bool favours_someone(const number_list *priority)
{
    for (unsigned user = 0; user < priority->count; user++)
        if (priority->entries[user] > 0)
            return true;
    return priority->count == 0;
}

bool user_terms_read(user_terms *self, const void *frame, size_t frame_size,
                     const hbf_header *header, const daemon_config *config)
{
    const unsigned users = header->users;
    if (!read_ids(self, frame, frame_size, users))
        return false;
    uint32_t places[HBF_MAX_USERS];
    for (unsigned user = 0; user < users; user++)
        places[user] = place_of(&config->user_ids, self->ids[user]);
    configure(&self->priority, &config->priorities, 1, places, users);
    configure(&self->error_variance, &config->error_variance, 0, places, users);
    /* A message that states its noise may be in other units than the configuration. */
    configure(&self->noise, &config->user_noise, 0, places, header->noise > 0 ? 0 : users);

    return read_record(&self->priority, HBF_RECORD_PRIORITY, frame, frame_size, users) &&
           read_record(&self->noise, HBF_RECORD_NOISE, frame, frame_size, users) &&
           read_record(&self->error_variance, HBF_RECORD_ERROR_VARIANCE, frame, frame_size,
                       users) &&
           favours_someone(&self->priority);
}

static const float *entries_or_null(const number_list *values)
{
    return values->count > 0 ? values->entries : NULL;
}

void user_terms_lend(const user_terms *self, hbf_block *block)
{
    block->priority = entries_or_null(&self->priority);
    block->user_noise = entries_or_null(&self->noise);
    block->error_variance = entries_or_null(&self->error_variance);
}
