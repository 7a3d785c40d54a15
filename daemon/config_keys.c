#include "config_keys.h"

#include <ctype.h>
#include <endpoint_syntax.h>
#include <float.h>
#include <hbf/analog.h>
#include <hbf/digital.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

const char *const CONNECTION_NAMES[] = {[HBF_CONNECTION_FULL] = "full",
                                        [HBF_CONNECTION_FIXED] = "fixed",
                                        [HBF_CONNECTION_DYNAMIC] = "dynamic",
                                        NULL};
const char *const METHOD_NAMES[] = {
    [HBF_METHOD_REFINED] = "refined", [HBF_METHOD_SUBSPACE] = "subspace", NULL};
const char *const SOURCE_NAMES[] = {[SOURCE_COVARIANCE] = "covariance",
                                    [SOURCE_TRACKED] = "tracked",
                                    [SOURCE_INSTANT] = "instant",
                                    NULL};

#define KEY(group_, name_, type_, fallback_, help_) \
    .group = (group_), .name = #name_, .type = (type_), .offset = offsetof(daemon_config, name_), \
    .fallback = (fallback_), .help = (help_)

const config_key CONFIG_KEYS[] = {
    {KEY("", version, KEY_INTEGER, "1", "The format of this file"), .least = 1, .most = 1},
    {KEY("", cell, KEY_INTEGER, "0", "Which array this is, in every message"), .most = UINT16_MAX},

    {KEY("array", antennas, KEY_INTEGER, NULL, "Antennas"), .least = 1, .most = HBF_MAX_ANTENNAS},
    {KEY("array", chains, KEY_INTEGER, NULL, "RF chains, no more than antennas"), .least = 1,
     .most = HBF_MAX_CHAINS},
    {KEY("array", connection, KEY_CHOICE, "\"full\"", "How chains are wired to antennas"),
     .choices = CONNECTION_NAMES},
    {KEY("array", phase_states, KEY_INTEGER, "64", "States of a phase shifter"), .least = 2,
     .most = HBF_MAX_PHASE_STATES},

    {KEY("precoder", method, KEY_CHOICE, "\"refined\"", "The algorithm of both stages"),
     .choices = METHOD_NAMES},
    {KEY("precoder", noise, KEY_REAL, NULL, "Noise power over transmit power, in the CSI's units"),
     .least = 1e-60, .most = 1e60},
    {KEY("precoder", priorities, KEY_REALS, "[]", "Weights in the sum rate; 1 if unlisted"),
     .least = 1e-6, .most = 1e6},
    {KEY("precoder", user_noise, KEY_REALS, "[]", "Each user's own noise; 0 for the common one"),
     .most = 1e38},
    {KEY("precoder", error_variance, KEY_REALS, "[]", "Of the error in each entry of a user's CSI"),
     .most = 1e38},
    {KEY("precoder", draws, KEY_INTEGER, "0",
         "Channels drawn for SAA; 0 adds CSI error to the noise"),
     .most = HBF_MAX_DRAWS},
    {KEY("precoder", budget_us, KEY_INTEGER, "0",
         "Time for a block's digital stage; 0 for no bound"),
     .most = 1000000000},
    {KEY("precoder", max_users, KEY_INTEGER, "64", "The most users in a block"), .least = 1,
     .most = HBF_MAX_USERS},
    {KEY("precoder", max_subbands, KEY_INTEGER, "4096", "The most subbands in a block"), .least = 1,
     .most = HBF_MAX_SUBBANDS},

    {KEY("analog", source, KEY_CHOICE, "\"covariance\"", "What the beams are steered on"),
     .choices = SOURCE_NAMES},
    {KEY("analog", rounds, KEY_INTEGER, "10", "The effort of the refined search"),
     .most = HBF_MAX_ROUNDS},
    {KEY("analog", min_gain, KEY_REAL, "0", "The least gain that re-steers; 0.02 is 2%"),
     .most = 1},
    {KEY("analog", lead_blocks, KEY_INTEGER, "0", "Blocks between a setting's RF and its use"),
     .most = 1000000},
    {KEY("analog", history, KEY_INTEGER, "32", "Past settings for which ECSI is still answered"),
     .least = 1, .most = 4096},
    {KEY("analog", forgetting, KEY_REAL, "0.98", "Tracked: the weight kept by earlier blocks"),
     .most = 1},
    {KEY("analog", period_blocks, KEY_INTEGER, "20", "Tracked: blocks between re-steerings"),
     .least = 1, .most = 1000000000},

    {KEY("sockets", csi, KEY_ENDPOINTS, "\"tcp://127.0.0.1:5700\"", "Estimators; connects")},
    {KEY("sockets", out, KEY_ENDPOINTS, "\"tcp://127.0.0.1:5701\"", "Front ends; binds")},
    {KEY("sockets", stats, KEY_ENDPOINTS, "\"tcp://127.0.0.1:5702\"", "Stats requests; binds")},
    {KEY("sockets", csi_queue, KEY_INTEGER, "16", "Messages held from each estimator"), .least = 2,
     .most = 100000},
    {KEY("sockets", out_queue, KEY_INTEGER, "256", "Messages held for each front end"), .least = 64,
     .most = 100000},

    {KEY("realtime", block_cpus, KEY_INTEGERS, "[]",
         "Processors for the block thread; none for any"),
     .most = CPU_SETSIZE - 1},
    {KEY("realtime", io_cpus, KEY_INTEGERS, "[]", "For ZeroMQ's I/O thread"),
     .most = CPU_SETSIZE - 1},
    {KEY("realtime", analog_cpus, KEY_INTEGERS, "[]", "For the analog thread"),
     .most = CPU_SETSIZE - 1},
    {KEY("realtime", control_cpus, KEY_INTEGERS, "[]", "For the control thread"),
     .most = CPU_SETSIZE - 1},
    {KEY("realtime", worker_cpus, KEY_INTEGERS, "[]", "For the workers"), .most = CPU_SETSIZE - 1},
    {KEY("realtime", priority, KEY_INTEGER, "0",
         "SCHED_FIFO priority of the block thread; 0 for none"),
     .most = 98},
    {KEY("realtime", analog_yields, KEY_SWITCH, "true",
         "Steer only on a processor that has nothing else to do")},
    {KEY("realtime", lock_memory, KEY_SWITCH, "false", "Keep all memory resident")},
    {KEY("realtime", busy_poll_us, KEY_INTEGER, "0", "Time to spin after a block before sleeping"),
     .most = 1000000},
    {KEY("realtime", workers, KEY_INTEGER, "0", "Further threads that share large blocks"),
     .most = MAX_WORKERS},
    {0},
};

static bool read_number(const config_key *key, const config_setting_t *value, double *number)
{
    const int type = config_setting_type(value);
    if (type == CONFIG_TYPE_INT || type == CONFIG_TYPE_INT64)
        *number = (double)config_setting_get_int64(value);
    else if (type == CONFIG_TYPE_FLOAT && (key->type == KEY_REAL || key->type == KEY_REALS))
        *number = config_setting_get_float(value);
    else
        return false;
    return *number >= key->least && *number <= key->most;
}

static bool is_sequence(const config_setting_t *value)
{
    return config_setting_is_array(value) || config_setting_is_list(value);
}

static bool read_number_list(const config_key *key, const config_setting_t *value,
                             number_list *list)
{
    memset(list, 0, sizeof *list);
    if (!is_sequence(value) || config_setting_length(value) > HBF_MAX_USERS)
        return false;
    for (double number; list->count < (unsigned)config_setting_length(value); list->count++) {
        if (!read_number(key, config_setting_get_elem(value, list->count), &number))
            return false;
        list->entries[list->count] = (float)number;
    }
    return true;
}

static bool read_choice(const config_key *key, const char *text, unsigned *choice)
{
    for (*choice = 0; text && key->choices[*choice]; ++*choice)
        if (strcasecmp(text, key->choices[*choice]) == 0)
            return true;
    return false;
}

static bool add_endpoint(endpoint_list *list, const char *text)
{
    if (!text || strlen(text) >= ENDPOINT_BYTES || list->count == MAX_ENDPOINTS)
        return false;
    snprintf(list->names[list->count++], ENDPOINT_BYTES, "%s", text);
    return endpoint_is_valid(text);
}

static bool read_endpoints(const config_setting_t *value, endpoint_list *list)
{
    memset(list, 0, sizeof *list);
    if (!is_sequence(value))
        return add_endpoint(list, config_setting_get_string(value));
    for (int index = 0; index < config_setting_length(value); index++)
        if (!add_endpoint(list, config_setting_get_string_elem(value, index)))
            return false;
    return list->count > 0;
}

bool key_read(const config_key *key, const config_setting_t *value, daemon_config *config)
{
    void *field = (char *)config + key->offset;
    double number;
    switch (key->type) {
    case KEY_INTEGER:
        if (!read_number(key, value, &number))
            return false;
        *(unsigned *)field = (unsigned)number;
        return true;
    case KEY_REAL:
        return read_number(key, value, field);
    case KEY_INTEGERS:
    case KEY_REALS:
        return read_number_list(key, value, field);
    case KEY_SWITCH:
        *(unsigned *)field = config_setting_get_bool(value) != 0;
        return config_setting_type(value) == CONFIG_TYPE_BOOL;
    case KEY_CHOICE:
        return read_choice(key, config_setting_get_string(value), field);
    case KEY_ENDPOINTS:
        return read_endpoints(value, field);
    }
    return false;
}

/* The shortest form that reads back exactly, and never one that libconfig would take for an
 * integer, which could wrap. */
static void print_real(double number, bool single, FILE *stream)
{
    char text[32];
    for (int digits = FLT_DIG; digits <= DBL_DECIMAL_DIG; digits++) {
        snprintf(text, sizeof text, "%.*g", digits, number);
        if ((single ? strtof(text, NULL) : strtod(text, NULL)) == number)
            break;
    }
    fprintf(stream, "%s%s", text, strpbrk(text, ".e") ? "" : ".0");
}

static void print_number_list(const number_list *list, bool integers, FILE *stream)
{
    fputc('[', stream);
    for (unsigned index = 0; index < list->count; index++) {
        fputs(index > 0 ? ", " : "", stream);
        if (integers)
            fprintf(stream, "%.0f", list->entries[index]);
        else
            print_real(list->entries[index], true, stream);
    }
    fputc(']', stream);
}

static void print_string(const char *text, FILE *stream)
{
    fputc('"', stream);
    for (; *text; text++) {
        if (*text == '"' || *text == '\\' || iscntrl((unsigned char)*text))
            fprintf(stream, "\\x%02x", (unsigned char)*text);
        else
            fputc(*text, stream);
    }
    fputc('"', stream);
}

static void print_endpoints(const endpoint_list *list, FILE *stream)
{
    fputs(list->count > 1 ? "[" : "", stream);
    for (unsigned index = 0; index < list->count; index++) {
        fputs(index > 0 ? ", " : "", stream);
        print_string(list->names[index], stream);
    }
    fputs(list->count > 1 ? "]" : "", stream);
}

void key_print_value(const config_key *key, const daemon_config *config, FILE *stream)
{
    const void *field = (const char *)config + key->offset;
    switch (key->type) {
    case KEY_INTEGER:
        fprintf(stream, "%u", *(const unsigned *)field);
        break;
    case KEY_REAL:
        print_real(*(const double *)field, false, stream);
        break;
    case KEY_INTEGERS:
    case KEY_REALS:
        print_number_list(field, key->type == KEY_INTEGERS, stream);
        break;
    case KEY_SWITCH:
        fputs(*(const unsigned *)field ? "true" : "false", stream);
        break;
    case KEY_CHOICE:
        print_string(key->choices[*(const unsigned *)field], stream);
        break;
    case KEY_ENDPOINTS:
        print_endpoints(field, stream);
        break;
    }
}

void key_print_allowed(const config_key *key, FILE *stream)
{
    switch (key->type) {
    case KEY_INTEGER:
        if (key->least == key->most)
            fprintf(stream, "%.0f", key->least);
        else
            fprintf(stream, "an integer from %.0f to %.0f", key->least, key->most);
        break;
    case KEY_REAL:
        fprintf(stream, "a number from %g to %g", key->least, key->most);
        break;
    case KEY_INTEGERS:
    case KEY_REALS:
        fprintf(stream, "a list of up to %d %s from %g to %g", HBF_MAX_USERS,
                key->type == KEY_REALS ? "numbers" : "integers", key->least, key->most);
        break;
    case KEY_SWITCH:
        fputs("true or false", stream);
        break;
    case KEY_CHOICE:
        for (const char *const *choice = key->choices; *choice; choice++) {
            if (choice != key->choices)
                fputs(choice[1] ? ", " : " or ", stream);
            print_string(*choice, stream);
        }
        break;
    case KEY_ENDPOINTS:
        fprintf(stream,
                "\"tcp://HOST:PORT\" (port 1 to 65535) or \"ipc://PATH\", or a list of up to %d",
                MAX_ENDPOINTS);
        break;
    }
}
