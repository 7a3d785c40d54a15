#include "reload.h"

#include "config_keys.h"
#include "log.h"

#include <string.h>
#include <sys/eventfd.h>

/* Loads the calibration only to check it, and to see whether its files have changed. */
static bool check_calibration(const daemon_state *state, const daemon_config *config, bool *changed)
{
    hbf_array *array = NULL;
    daemon_calibration calibration = {0};
    const bool valid = calibration_create_array(&calibration, &array, config);
    *changed = memcmp(calibration.summaries, state->calibration.summaries,
                      sizeof calibration.summaries) != 0;
    calibration_free(&calibration);
    hbf_array_destroy(array);
    return valid;
}

/* Returns how many keys need a restart. */
static unsigned take_keys(daemon_config *current, const daemon_config *wanted)
{
    unsigned waiting = 0;
    for (const config_key *key = CONFIG_KEYS; key->name; key++) {
        void *field = (char *)current + key->offset;
        const void *value = (const char *)wanted + key->offset;
        const char *dot = *key->group ? "." : "";
        if (memcmp(field, value, key->size) == 0)
            continue;
        if (key->reloads) {
            memcpy(field, value, key->size);
            log_line(LEVEL_INFO, "reload: %s%s%s has changed", key->group, dot, key->name);
        } else {
            log_line(LEVEL_WARNING, "reload: %s%s%s needs a restart, and keeps its old value",
                     key->group, dot, key->name);
            waiting++;
        }
    }
    return waiting;
}

static void post(mailbox *box, const daemon_config *config)
{
    *(daemon_config *)mailbox_draft(box) = *config;
    mailbox_post(box);
}

void reload_config(daemon_state *state)
{
    daemon_config wanted;
    keyring keys;
    bool recalibrated;
    if (!daemon_config_load(&wanted, state->config_path) ||
        !check_calibration(state, &wanted, &recalibrated) || !keyring_load(&keys, &wanted)) {
        log_line(LEVEL_ERROR, "reload: %s is refused, and nothing has changed", state->config_path);
        state->reloads_refused++;
        return;
    }
    if (recalibrated)
        log_line(LEVEL_WARNING,
                 "reload: the calibration files have changed, which needs a restart");
    const bool rekeyed = keyring_update(access_keys(state->gate), &keys);
    state->needs_restart = take_keys(&state->reloaded, &wanted) > 0 || recalibrated || rekeyed;
    log_line(LEVEL_INFO, "reloaded %s", state->config_path);
    post(&state->analog_configs, &state->reloaded);
    post(&state->block_configs, &state->reloaded);
    eventfd_write(state->wake_block, 1);
}
