/* Saves the newest beams on a thread of its own, so that a slow disk delays nothing else. */
#ifndef DAEMON_SAVER_H
#define DAEMON_SAVER_H

#include "config.h"

#include <hbf/setting.h>

typedef struct saver saver;

/* It borrows the configuration, and creates its state directory. NULL if the system has no room for
 * it. */
saver *saver_start(const daemon_config *config);

/* Saves what is unsaved first. It accepts NULL, as the rest do. */
void saver_stop(saver *self);

/* Each for one thread, which it never delays. */
void saver_offer_setting(saver *self, const hbf_setting *setting, uint64_t epoch);
void saver_offer_covariance(saver *self, const hbf_complex *covariance);

uint64_t saver_saves(const saver *self);
uint64_t saver_failures(const saver *self);

#endif
