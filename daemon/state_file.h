/* The file in which the beams outlive the daemon; docs/reliability.md gives its layout. */
#ifndef DAEMON_STATE_FILE_H
#define DAEMON_STATE_FILE_H

#include "config.h"

#include <hbf/setting.h>

typedef struct saved_state {
    uint64_t epoch;
    const uint16_t *codes;         /* [antenna][chain] */
    const hbf_complex *matrix;     /* the F that they stood for */
    const hbf_complex *covariance; /* the tracked one, or NULL */
} saved_state;

/* Replaces the file whole or not at all. Returns 0 or an errno. */
int state_file_write(const daemon_config *config, const saved_state *state);

/* Returns what is wrong with a file's bytes, or NULL. `state` borrows from them, so they must be
 * aligned as by malloc. */
const char *state_file_parse(const daemon_config *config, const hbf_array *array,
                             const unsigned char *bytes, size_t size, saved_state *state);

/* Loads the saved codes into `setting`, and returns memory for the caller to free, from which
 * `state` borrows. NULL if there is no file, or after one that does not fit has been set aside with
 * a warning; `setting` is then as it was. */
void *state_file_read(const daemon_config *config, const hbf_array *array, hbf_setting *setting,
                      saved_state *state);

#endif
