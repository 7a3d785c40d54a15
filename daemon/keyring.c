#include "keyring.h"

#include "log.h"

#include <string.h>

static bool load_list(key_list *list, const char *name, const char *path)
{
    key_problem problem;
    if (!*path || key_file_read_list(path, list, &problem))
        return true;
    log_line(LEVEL_ERROR, "security.%s: %s: %s", name, path, problem.text);
    return false;
}

bool keyring_load(keyring *self, const daemon_config *config)
{
    memset(self, 0, sizeof *self);
    self->in_use = *config->key_file;
    key_problem problem;
    if (self->in_use && !key_file_read_pair(config->key_file, &self->own, &problem)) {
        log_line(LEVEL_ERROR, "security.key_file: %s: %s", config->key_file, problem.text);
        return false;
    }
    if (self->own.exposed)
        log_line(LEVEL_WARNING, "security.key_file: %s: " EXPOSED_KEY_WARNING, config->key_file);
    if (!load_list(&self->allowed, "allowed_file", config->allowed_file))
        return false;
    if (self->in_use && self->allowed.count == 0)
        log_line(LEVEL_WARNING, "security.allowed_file: %s holds no key", config->allowed_file);
    return load_list(&self->readers, "readers_file", config->readers_file);
}

/* Whoever has the daemon's own secret could pose as the daemon anyway; `hbf record` uses it. */
bool keyring_admits(const keyring *self, const curve_key *peer, bool sends_csi)
{
    return key_list_has(&self->allowed, peer) || key_equals(&self->own.public_key, peer) ||
           (!sends_csi && key_list_has(&self->readers, peer));
}

static void warn_of_removed(const key_list *list, const keyring *wanted, bool sends_csi)
{
    for (size_t index = 0; index < list->count; index++)
        if (!keyring_admits(wanted, &list->keys[index], sends_csi))
            log_line(LEVEL_WARNING,
                     "reload: the key %s is withdrawn, but only a restart ends its open "
                     "connections",
                     list->keys[index].text);
}

bool keyring_update(keyring *self, const keyring *wanted)
{
    if (self->in_use && wanted->in_use) {
        warn_of_removed(&self->allowed, wanted, true);
        warn_of_removed(&self->readers, wanted, false);
        self->allowed = wanted->allowed;
        self->readers = wanted->readers;
    }
    const bool differs = !key_equals(&self->own.public_key, &wanted->own.public_key);
    if (differs)
        log_line(LEVEL_WARNING, "reload: the daemon's key has changed, which needs a restart");
    return differs;
}

void keyring_print(const keyring *self, FILE *stream)
{
    if (self->in_use)
        fprintf(stream, "# security: public key %s, allowed keys %zu, readers %zu\n",
                self->own.public_key.text, self->allowed.count, self->readers.count);
}
