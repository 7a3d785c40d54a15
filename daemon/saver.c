#include "saver.h"

#include "log.h"
#include "mailbox.h"
#include "realtime.h"
#include "state_file.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/stat.h>
#include <unistd.h>

/* It looks on a timer, which spares the steering thread a system call. */
enum { LOOK_MS = 50 };

/* The codes follow the matrix. */
typedef struct offered_setting {
    uint64_t epoch;
    hbf_complex matrix[];
} offered_setting;

struct saver {
    const daemon_config *config;
    size_t elements, covariance_size;
    mailbox settings, covariances;
    int stop; /* an eventfd */
    pthread_t thread;
    _Atomic uint64_t saves, failures;

    bool unsaved, has_covariance;
    int last_error;
};

/* Returns whether it tried. A failure is logged when it begins, and when it ends. */
static bool save(saver *self)
{
    const bool new_covariance = self->covariance_size > 0 && mailbox_collect(&self->covariances);
    self->has_covariance |= new_covariance;
    self->unsaved |= mailbox_collect(&self->settings) || new_covariance;
    const offered_setting *newest = mailbox_value(&self->settings);
    if (!self->unsaved || newest->epoch == 0)
        return false;

    const int error = state_file_write(
        self->config,
        &(saved_state){.epoch = newest->epoch,
                       .matrix = newest->matrix,
                       .codes = (const uint16_t *)(newest->matrix + self->elements),
                       .covariance =
                           self->has_covariance ? mailbox_value(&self->covariances) : NULL});
    if (error && error != self->last_error)
        log_line(LEVEL_WARNING, "cannot save the beams in %s: %s; still trying",
                 self->config->state_directory, strerror(error));
    else if (!error && self->last_error)
        log_line(LEVEL_INFO, "the beams are being saved again");
    self->last_error = error;
    self->unsaved = error != 0;
    atomic_fetch_add(error ? &self->failures : &self->saves, 1);
    return true;
}

static void *run(void *saver_)
{
    saver *self = saver_;
    struct pollfd stop = {.fd = self->stop, .events = POLLIN};
    for (int wait_ms = LOOK_MS; poll(&stop, 1, wait_ms) <= 0;)
        wait_ms = save(self) ? (int)(self->config->save_period_s * 1000) : LOOK_MS;
    save(self);
    return NULL;
}

static void release(saver *self)
{
    close(self->stop);
    mailbox_free(&self->settings);
    mailbox_free(&self->covariances);
    free(self);
}

saver *saver_start(const daemon_config *config)
{
    if ((mkdir(config->state_directory, 0777) != 0 && errno != EEXIST) ||
        access(config->state_directory, W_OK | X_OK) != 0)
        log_line(LEVEL_WARNING, "state.directory: cannot write in %s: %s", config->state_directory,
                 strerror(errno));
    saver *self = calloc(1, sizeof *self);
    if (!self)
        return NULL;
    self->config = config;
    self->elements = (size_t)config->antennas * config->chains;
    self->covariance_size = config->source == SOURCE_TRACKED
                                ? sizeof(hbf_complex) * config->antennas * config->antennas
                                : 0;
    self->stop = eventfd(0, EFD_CLOEXEC);
    if (self->stop >= 0 &&
        mailbox_init(&self->settings,
                     sizeof(offered_setting) +
                         self->elements * (sizeof(hbf_complex) + sizeof(uint16_t))) &&
        (self->covariance_size == 0 || mailbox_init(&self->covariances, self->covariance_size)) &&
        realtime_start_thread(&self->thread, ROLE_SAVER, config, run, self))
        return self;
    release(self);
    return NULL;
}

void saver_stop(saver *self)
{
    if (!self)
        return;
    eventfd_write(self->stop, 1);
    pthread_join(self->thread, NULL);
    release(self);
}

void saver_offer_setting(saver *self, const hbf_setting *setting, uint64_t epoch)
{
    if (!self)
        return;
    offered_setting *draft = mailbox_draft(&self->settings);
    draft->epoch = epoch;
    memcpy(draft->matrix, hbf_setting_matrix(setting), self->elements * sizeof(hbf_complex));
    memcpy(draft->matrix + self->elements, hbf_setting_codes(setting),
           self->elements * sizeof(uint16_t));
    mailbox_post(&self->settings);
}

void saver_offer_covariance(saver *self, const hbf_complex *covariance)
{
    if (!self)
        return;
    memcpy(mailbox_draft(&self->covariances), covariance, self->covariance_size);
    mailbox_post(&self->covariances);
}

uint64_t saver_saves(const saver *self)
{
    return self ? atomic_load(&self->saves) : 0;
}

uint64_t saver_failures(const saver *self)
{
    return self ? atomic_load(&self->failures) : 0;
}
