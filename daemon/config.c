#include "config.h"

#include "config_keys.h"
#include "config_text.h"
#include "ipc_path.h"
#include "log.h"

#include <ctype.h>
#include <endpoint_syntax.h>
#include <hbf/message.h>
#include <libgen.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

enum { TEXT_BYTES = 512 };

typedef struct reader {
    daemon_config *config;
    const char *path;
    config_t file;
    bool valid;
} reader;

static const char *dot_after(const char *group)
{
    return *group ? "." : "";
}

static bool opens_group(const config_key *key)
{
    return *key->group && (key == CONFIG_KEYS || strcmp(key[-1].group, key->group) != 0);
}

/* `where` is NULL for a mistake that has no line. */
static void complain(reader *self, const config_setting_t *where, const char *group,
                     const char *name, const char *problem, const char *allowed)
{
    char line[16] = "";
    if (where)
        snprintf(line, sizeof line, ":%u", config_setting_source_line(where));
    log_line(LEVEL_ERROR, "%s%s: %s%s%s: %s; expected %s", self->path, line, group,
             dot_after(group), name, problem, allowed);
    self->valid = false;
}

static void complain_of_key(reader *self, const config_setting_t *where, const config_key *key,
                            const char *problem)
{
    char allowed[TEXT_BYTES] = "";
    FILE *stream = fmemopen(allowed, sizeof allowed, "w");
    if (stream) {
        key_print_allowed(key, stream);
        fclose(stream);
    }
    complain(self, where, key->group, key->name, problem, allowed);
}

/* The letters that must be added, dropped or changed to make one name the other. */
static unsigned edits_between(const char *typed, const char *known)
{
    unsigned row[TEXT_BYTES];
    const size_t length = strlen(known);
    for (unsigned at = 0; at <= length; at++)
        row[at] = at;
    for (; *typed; typed++) {
        unsigned diagonal = row[0]++;
        for (size_t at = 1; at <= length; at++) {
            const unsigned changed = diagonal + (tolower((unsigned char)*typed) != known[at - 1]);
            const unsigned shifted = 1 + (row[at] < row[at - 1] ? row[at] : row[at - 1]);
            diagonal = row[at];
            row[at] = changed < shifted ? changed : shifted;
        }
    }
    return row[length];
}

/* Names the nearest key, or at the top level the nearest group, if it is near. One in the wrong
 * group counts as a little further. */
static void describe_unknown(const char *group, const char *name, char problem[TEXT_BYTES])
{
    unsigned nearest = 2 * (strlen(name) > 4 ? 3 : 2);
    snprintf(problem, TEXT_BYTES, "unknown key");
    for (const config_key *key = CONFIG_KEYS; key->name; key++) {
        const unsigned to_key =
            2 * edits_between(name, key->name) + (strcmp(key->group, group) != 0);
        const unsigned to_group =
            !*group && *key->group ? 2 * edits_between(name, key->group) : UINT_MAX;
        if (to_group < nearest && to_group <= to_key)
            snprintf(problem, TEXT_BYTES, "unknown key (did you mean %s?)", key->group);
        else if (to_key < nearest)
            snprintf(problem, TEXT_BYTES, "unknown key (did you mean %s%s%s?)", key->group,
                     dot_after(key->group), key->name);
        nearest = to_key < nearest ? to_key : nearest;
        nearest = to_group < nearest ? to_group : nearest;
    }
}

/* Complains unless the table has this key, or this group. */
static void check_name(reader *self, const config_setting_t *member, const char *group)
{
    const char *name = config_setting_name(member);
    char known[TEXT_BYTES] = "one of";
    const char *separator = " ";
    for (const config_key *key = CONFIG_KEYS; key->name; key++) {
        const bool is_member = strcmp(key->group, group) == 0;
        if (!is_member && (*group || !opens_group(key)))
            continue;
        const char *candidate = is_member ? key->name : key->group;
        if (strcmp(candidate, name) == 0)
            return;
        const size_t used = strlen(known);
        snprintf(known + used, sizeof known - used, "%s%s", separator, candidate);
        separator = ", ";
    }
    char problem[TEXT_BYTES];
    describe_unknown(group, name, problem);
    complain(self, member, group, name, problem, known);
}

static void check_names(reader *self, const config_setting_t *members, const char *group)
{
    if (!config_setting_is_group(members)) {
        complain(self, members, "", group, "bad value", "a group, as in { key = value; }");
        return;
    }
    for (unsigned index = 0; index < (unsigned)config_setting_length(members); index++)
        check_name(self, config_setting_get_elem(members, index), group);
}

static const config_setting_t *find(const reader *self, const char *group, const char *name)
{
    const config_setting_t *members = config_root_setting(&self->file);
    if (*group)
        members = config_setting_get_member(members, group);
    return members ? config_setting_get_member(members, name) : NULL;
}

/* A default takes the same road as a value from the file. */
static bool read_default(const config_key *key, daemon_config *config)
{
    char text[TEXT_BYTES];
    snprintf(text, sizeof text, "value = %s;", key->fallback);
    config_t parsed;
    config_init(&parsed);
    const bool valid =
        config_read_string(&parsed, text) && key_read(key, config_lookup(&parsed, "value"), config);
    config_destroy(&parsed);
    return valid;
}

/* A relative path starts at the configuration's folder. */
static void anchor_path(reader *self, const config_setting_t *value, const config_key *key)
{
    char *path = (char *)self->config + key->offset;
    if (!*path || *path == '/')
        return;
    char file[PATH_MAX], folder[PATH_MAX];
    snprintf(file, sizeof file, "%s", self->path);
    if (!realpath(dirname(file), folder) ||
        snprintf(path, CONFIG_TEXT_BYTES, "%s/%s", folder, config_setting_get_string(value)) >=
            CONFIG_TEXT_BYTES)
        complain_of_key(self, value, key, "cannot be made an absolute path");
}

static void read_keys(reader *self)
{
    check_names(self, config_root_setting(&self->file), "");
    for (const config_key *key = CONFIG_KEYS; key->name; key++) {
        const config_setting_t *members = find(self, "", key->group);
        if (members && opens_group(key))
            check_names(self, members, key->group);

        const config_setting_t *value = find(self, key->group, key->name);
        if (value && !key_read(key, value, self->config))
            complain_of_key(self, value, key, "bad value");
        else if (!value && !(key->fallback && read_default(key, self->config)))
            complain_of_key(self, members, key, "missing");
        else if (value && key->is_path)
            anchor_path(self, value, key);
    }
}

static void check_dead_antennas(reader *self)
{
    const daemon_config *config = self->config;
    bool dead[HBF_MAX_ANTENNAS] = {false};
    for (unsigned index = 0; index < config->dead_antennas.count; index++)
        dead[config->dead_antennas.entries[index]] = true;
    const bool beyond = memchr(dead + config->antennas, true, HBF_MAX_ANTENNAS - config->antennas);
    if (!beyond && memchr(dead, false, config->antennas))
        return;
    char allowed[TEXT_BYTES];
    snprintf(allowed, sizeof allowed, "some of the antennas 0 to %u", config->antennas - 1);
    complain(self, find(self, "calibration", "dead_antennas"), "calibration", "dead_antennas",
             beyond ? "no such antenna" : "every antenna is dead", allowed);
}

static void check_input_size(reader *self, const char *name, unsigned size, unsigned most)
{
    char allowed[TEXT_BYTES];
    snprintf(allowed, sizeof allowed, "an integer from 1 to %u (precoder.max_%s)", most, name);
    if (self->config->input_format != INPUT_HBF && (size == 0 || size > most))
        complain(self, find(self, "input", name), "input", name,
                 size == 0 ? "GNU Radio's formats need it" : "bad value", allowed);
}

/* A larger block would not fit in a stream's vector, so its size is also the limit. */
static void fit_to_stream(reader *self, const char *name, unsigned input, unsigned *size,
                          unsigned *limit)
{
    const unsigned least = self->config->input_format == INPUT_HBF ? 0 : input;
    char allowed[TEXT_BYTES];
    snprintf(allowed, sizeof allowed, "an integer of %u or more", least > 0 ? least : 1);
    *size = *size > 0 ? *size : least;
    if (*size == 0 || *size < least)
        complain(self, find(self, "output", name), "output", name,
                 *size == 0 ? "a stream's vectors need a size" : "less than the input's", allowed);
    else if (*size < *limit)
        *limit = *size;
}

static void settle_output(reader *self)
{
    daemon_config *config = self->config;
    output_config *output = &config->output;
    if (output->format != OUTPUT_GR_STREAM)
        return;
    if (output->content == CONTENT_SEPARATE)
        complain(self, find(self, "output", "content"), "output", "content",
                 "a stream cannot tell settings from weights",
                 "\"precoder\", \"matrix+weights\" or \"codes+weights\"");
    fit_to_stream(self, "users", config->input_users, &output->users, &config->max_users);
    fit_to_stream(self, "subbands", config->input_subbands, &output->subbands,
                  &config->max_subbands);
}

static void check_reach(reader *self, const char *name, const endpoint_list *endpoints)
{
    if (*self->config->key_file || self->config->insecure)
        return;
    for (unsigned index = 0; index < endpoints->count; index++) {
        if (endpoint_is_local(endpoints->names[index]))
            continue;
        char problem[TEXT_BYTES];
        snprintf(problem, sizeof problem, "%s may reach beyond this host", endpoints->names[index]);
        complain(self, find(self, "sockets", name), "sockets", name, problem,
                 "ipc, localhost or 127.x.x.x; for any other, give security.key_file and "
                 "allowed_file (see 'hbf keygen'), or accept anyone with security.insecure = true");
    }
}

static void check_access(reader *self)
{
    const daemon_config *config = self->config;
    const config_setting_t *security = find(self, "", "security");
    if (*config->key_file && !*config->allowed_file)
        complain(self, security, "security", "allowed_file", "missing",
                 "a file of the peers' public keys, since there is a key_file");
    if (!*config->key_file && (*config->allowed_file || *config->readers_file))
        complain(self, security, "security", "key_file", "missing",
                 "the daemon's secret key, without which no list is checked");
    check_reach(self, "csi", &config->csi);
    check_reach(self, "out", &config->out);
    check_reach(self, "stats", &config->stats);

    mode_t mode;
    gid_t group;
    if (!ipc_mode_of(config, &mode))
        complain(self, find(self, "sockets", "ipc_mode"), "sockets", "ipc_mode", "bad value",
                 "octal digits from \"0000\" to \"0777\"");
    if (!ipc_group_of(config, &group))
        complain(self, find(self, "sockets", "ipc_group"), "sockets", "ipc_group", "no such group",
                 "a group's name or number");
}

/* ZeroMQ selects by a message's first bytes, and GNU Radio's have no cell there. */
static void check_bus(reader *self)
{
    const daemon_config *config = self->config;
    if (config->shared_bus && (config->input_format == INPUT_GR_PDU ||
                               (config->input_format == INPUT_GR_STREAM && !*config->input_key)))
        complain(self, find(self, "sockets", "shared_bus"), "sockets", "shared_bus",
                 "nothing would select this array's messages",
                 "input.format \"hbf\", or \"gr-stream\" with an input.key");
}

/* systemd lists a unit's StateDirectory= there, with colons between several. */
static void settle_state(reader *self)
{
    const char *given = getenv("STATE_DIRECTORY");
    char *directory = self->config->state_directory;
    if (!*directory && given &&
        snprintf(directory, CONFIG_TEXT_BYTES, "%.*s", (int)strcspn(given, ":"), given) >=
            CONFIG_TEXT_BYTES)
        complain(self, NULL, "", "STATE_DIRECTORY", "too long", "a path of under 1024 bytes");
}

static void check_together(reader *self)
{
    const daemon_config *config = self->config;
    if (config->chains > config->antennas) {
        char allowed[TEXT_BYTES];
        snprintf(allowed, sizeof allowed, "an integer from 1 to %u", config->antennas);
        complain(self, find(self, "array", "chains"), "array", "chains",
                 "more chains than antennas", allowed);
    }
    if (config->antennas % config->rows != 0)
        complain(self, find(self, "geometry", "rows"), "geometry", "rows",
                 "the rows are not equally long", "a divisor of array.antennas");
    check_dead_antennas(self);
    check_access(self);
    check_bus(self);
    check_input_size(self, "users", config->input_users, config->max_users);
    check_input_size(self, "subbands", config->input_subbands, config->max_subbands);
    if (config->source == SOURCE_INSTANT && config->lead_blocks > 0)
        complain(self, find(self, "analog", "lead_blocks"), "analog", "lead_blocks",
                 "the source \"instant\" steers on the very block that it serves", "0");
}

bool daemon_config_load(daemon_config *config, const char *path)
{
    char *text = config_text_read(path);
    if (!text)
        return false;

    memset(config, 0, sizeof *config);
    reader self = {.config = config, .path = path};
    config_init(&self.file);
    self.valid = config_read_string(&self.file, text);
    if (self.valid)
        read_keys(&self);
    else
        log_line(LEVEL_ERROR, "%s:%d: %s", path, config_error_line(&self.file),
                 config_error_text(&self.file));
    if (self.valid)
        check_together(&self);
    if (self.valid) {
        settle_output(&self);
        settle_state(&self);
    }
    config_destroy(&self.file);
    free(text);
    return self.valid;
}

size_t config_input_samples(const daemon_config *config)
{
    const size_t row = config->input_kind == HBF_KIND_ECSI ? config->chains : config->antennas;
    return row * config->input_users * config->input_subbands;
}

void daemon_config_print(const daemon_config *config, FILE *stream)
{
    for (const config_key *key = CONFIG_KEYS; key->name; key++) {
        const char *indent = *key->group ? "    " : "";
        if (opens_group(key))
            fprintf(stream, "\n%s = {\n", key->group);
        fprintf(stream, "%s# %s: ", indent, key->help);
        key_print_allowed(key, stream);
        fprintf(stream, "\n%s%s = ", indent, key->name);
        key_print_value(key, config, stream);
        fputs(";\n", stream);
        if (*key->group && (!key[1].name || opens_group(key + 1)))
            fputs("};\n", stream);
    }
}
