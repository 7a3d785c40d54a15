/* Reading and printing the value of one key. */
#include "config_keys.h"

#include <endpoint_syntax.h>
#include <float.h>
#include <math.h>
#include <printable.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static bool read_number(const config_key *key, const config_setting_t *value, double *number)
{
    const int type = config_setting_type(value);
    if (type == CONFIG_TYPE_INT || type == CONFIG_TYPE_INT64)
        *number = (double)config_setting_get_int64(value);
    else if (type == CONFIG_TYPE_FLOAT)
        *number = config_setting_get_float(value);
    else
        return false;
    const bool real = key->type == KEY_REAL || key->type == KEY_REALS;
    return *number >= key->least && *number <= key->most && (real || *number == floor(*number));
}

static bool is_sequence(const config_setting_t *value)
{
    return config_setting_is_array(value) || config_setting_is_list(value);
}

/* `list` is an id_list for KEY_INTEGERS, and otherwise a number_list. */
static bool read_list(const config_key *key, const config_setting_t *value, void *list)
{
    id_list ids = {.count = (unsigned)config_setting_length(value)};
    number_list reals = {.count = ids.count};
    if (!is_sequence(value) || ids.count > HBF_MAX_USERS)
        return false;
    for (unsigned index = 0; index < ids.count; index++) {
        double number;
        if (!read_number(key, config_setting_get_elem(value, index), &number))
            return false;
        if (key->type == KEY_INTEGERS)
            ids.entries[index] = (uint32_t)number;
        else
            reals.entries[index] = (float)number;
    }
    if (key->type == KEY_INTEGERS)
        *(id_list *)list = ids;
    else
        *(number_list *)list = reals;
    return true;
}

static bool read_choice(const config_key *key, const char *text, unsigned *choice)
{
    for (*choice = 0; text && key->choices[*choice]; ++*choice)
        if (strcasecmp(text, key->choices[*choice]) == 0)
            return true;
    return false;
}

static bool read_text(const char *text, char *field)
{
    memset(field, 0, CONFIG_TEXT_BYTES);
    return text && snprintf(field, CONFIG_TEXT_BYTES, "%s", text) < CONFIG_TEXT_BYTES;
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
        return read_list(key, value, field);
    case KEY_SWITCH:
        *(unsigned *)field = config_setting_get_bool(value) != 0;
        return config_setting_type(value) == CONFIG_TYPE_BOOL;
    case KEY_CHOICE:
        return read_choice(key, config_setting_get_string(value), field);
    case KEY_TEXT:
        return read_text(config_setting_get_string(value), field);
    case KEY_ENDPOINTS:
        return read_endpoints(value, field);
    }
    return false;
}

/* The shortest form that reads back exactly, with a point. */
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

static void print_ids(const id_list *list, FILE *stream)
{
    fputc('[', stream);
    for (unsigned index = 0; index < list->count; index++)
        fprintf(stream, "%s%u", index > 0 ? ", " : "", list->entries[index]);
    fputc(']', stream);
}

static void print_reals(const number_list *list, FILE *stream)
{
    fputc('[', stream);
    for (unsigned index = 0; index < list->count; index++) {
        fputs(index > 0 ? ", " : "", stream);
        print_real(list->entries[index], true, stream);
    }
    fputc(']', stream);
}

static void print_string(const char *text, FILE *stream)
{
    fputc('"', stream);
    while (*text) {
        const size_t length = *text == '"' || *text == '\\' ? 0 : printable_length(text);
        if (length > 0)
            fwrite(text, 1, length, stream);
        else
            fprintf(stream, "\\x%02x", (unsigned char)*text);
        text += length > 0 ? length : 1;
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
        print_ids(field, stream);
        break;
    case KEY_REALS:
        print_reals(field, stream);
        break;
    case KEY_SWITCH:
        fputs(*(const unsigned *)field ? "true" : "false", stream);
        break;
    case KEY_CHOICE:
        print_string(key->choices[*(const unsigned *)field], stream);
        break;
    case KEY_TEXT:
        print_string(field, stream);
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
        fprintf(stream, "a list of up to %d %s from %.10g to %.10g", HBF_MAX_USERS,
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
    case KEY_TEXT:
        fprintf(stream, "text in quotes, of under %d bytes", CONFIG_TEXT_BYTES);
        break;
    case KEY_ENDPOINTS:
        fprintf(stream,
                "\"tcp://HOST:PORT\" (port 1 to 65535) or \"ipc://PATH\", or a list of up to %d",
                MAX_ENDPOINTS);
        break;
    }
}
