#include "common/options.h"

#include "common/endpoint.h"

#include <ctype.h>
#include <endpoint_syntax.h>
#include <errno.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

enum { HELP_COLUMN = 24, HELP_WIDTH = 80, PHRASE_BYTES = 256 };

int usage_error(const command_line *line, const char *format, ...)
{
    char text[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    print_error("%s", text);
    fprintf(stderr, "Try 'hbf %s --help'.\n", line->subcommand->name);
    return EXIT_USAGE;
}

static const option *find_option(const command *subcommand, const char *name, size_t length)
{
    for (const option *row = subcommand->options; row->name; row++)
        if (strlen(row->name) == length && strncmp(row->name, name, length) == 0)
            return row;
    return NULL;
}

bool option_given(const command_line *line, const char *name)
{
    const option *row = find_option(line->subcommand, name, strlen(name));
    return row && line->given[row - line->subcommand->options];
}

const char *first_given(const command_line *line, const char *const *names)
{
    while (*names && !option_given(line, *names))
        names++;
    return *names;
}

const char *first_given_but(const command_line *line, const char *const *names)
{
    for (const option *row = line->subcommand->options; row->name; row++) {
        const char *const *name = names;
        while (*name && strcmp(*name, row->name) != 0)
            name++;
        if (!*name && option_given(line, row->name))
            return row->name;
    }
    return NULL;
}

static bool read_integer(const char *text, uint64_t *value)
{
    char *end;
    errno = 0;
    *value = strtoull(text, &end, 10);
    return isdigit((unsigned char)*text) && *end == '\0' && errno == 0;
}

static bool read_value(const option *row, const char *text, void *values)
{
    void *field = (char *)values + row->offset;
    uint64_t integer;
    char *end;
    switch (row->type) {
    case OPTION_FLAG:
        *(bool *)field = true;
        return true;
    case OPTION_UNSIGNED:
        if (!read_integer(text, &integer))
            return false;
        *(unsigned *)field = (unsigned)integer;
        return (double)integer >= row->least && (double)integer <= row->most;
    case OPTION_UINT64:
        return read_integer(text, field) && (double)*(uint64_t *)field >= row->least;
    case OPTION_REAL:
        *(double *)field = strtod(text, &end);
        return *text && !*end && *(double *)field >= row->least && *(double *)field <= row->most;
    case OPTION_CHOICE:
        for (unsigned *index = field, next = 0; row->choices[next]; next++) {
            *index = next;
            if (strcasecmp(text, row->choices[next]) == 0)
                return true;
        }
        return false;
    case OPTION_TEXT:
    case OPTION_ENDPOINT:
        *(const char **)field = text;
        return row->type == OPTION_TEXT ? *text != '\0' : endpoint_is_valid(text);
    }
    return false;
}

static const char *allowed_values(const option *row, char phrase[PHRASE_BYTES])
{
    *phrase = '\0';
    switch (row->type) {
    case OPTION_FLAG:
        return "no value";
    case OPTION_UNSIGNED:
        snprintf(phrase, PHRASE_BYTES, "an integer from %.0f to %.0f", row->least, row->most);
        break;
    case OPTION_UINT64:
        snprintf(phrase, PHRASE_BYTES, "an integer from %.0f up", row->least);
        break;
    case OPTION_REAL:
        snprintf(phrase, PHRASE_BYTES, "a number from %g to %g", row->least, row->most);
        break;
    case OPTION_CHOICE:
        for (const char *const *choice = row->choices; *choice; choice++) {
            const size_t used = strlen(phrase);
            const char *joint = choice[1] ? ", " : " or ";
            snprintf(phrase + used, PHRASE_BYTES - used, "%s%s", used ? joint : "", *choice);
        }
        break;
    case OPTION_TEXT:
        return "a value";
    case OPTION_ENDPOINT:
        return ENDPOINT_FORMS;
    }
    return phrase;
}

/* Continues an option's help, and returns the column. A phrase that does not fit moves to a new
 * line whole, unless it is too long even for that. */
static int print_phrase(int column, const char *phrase)
{
    const bool breaks = HELP_COLUMN + strlen(phrase) > HELP_WIDTH;
    while (*phrase) {
        const int length = (int)strcspn(phrase, breaks ? " " : "");
        if (column + 1 + length > HELP_WIDTH)
            column = printf("\n%*s", HELP_COLUMN - 1, "") - 1;
        column += printf(" %.*s", length, phrase);
        phrase += length + (phrase[length] == ' ');
    }
    return column;
}

static void print_option(const option *row)
{
    char phrase[PHRASE_BYTES];
    int column = printf("  --%s %s", row->name, row->value_name ? row->value_name : "");
    column += printf("%*s", column < HELP_COLUMN ? HELP_COLUMN - 1 - column : 0, "");
    snprintf(phrase, sizeof phrase, "%s%s", row->help, row->choices ? ":" : "");
    column = print_phrase(column, phrase);
    if (row->choices)
        column = print_phrase(column, allowed_values(row, phrase));
    if (row->fallback) {
        snprintf(phrase, sizeof phrase, "(default %s)", row->fallback);
        print_phrase(column, phrase);
    }
    putchar('\n');
}

static void print_help(const command *subcommand)
{
    printf("Usage: hbf %s", subcommand->name);
    if (subcommand->operand)
        printf(subcommand->needs_operand ? " %s%s" : " [%s%s]", subcommand->operand,
               subcommand->repeats_operand ? "..." : "");
    for (const option *row = subcommand->options; row->name; row++)
        if (row->required)
            printf(" --%s %s", row->name, row->value_name);
    const bool has_options = subcommand->options->name;
    printf("%s\n\n%s%s", has_options ? " [OPTIONS]" : "", subcommand->description,
           has_options ? "\nOptions:\n" : "");
    for (const option *row = subcommand->options; row->name; row++)
        print_option(row);
    printf("\nExamples:\n%s", subcommand->examples);
}

/* Takes "--name", "--name=value" or "--name value" from words[*next] on. */
static int take_option(command_line *line, void *values, int count, char **words, int *next)
{
    const char *word = words[(*next)++];
    const size_t length = strcspn(word, "=");
    const option *row = word[1] == '-' ? find_option(line->subcommand, word + 2, length - 2) : NULL;
    if (!row)
        return usage_error(line, "unknown option %.*s", (int)length, word);

    char phrase[PHRASE_BYTES];
    const bool is_flag = row->type == OPTION_FLAG;
    const char *text = word[length] ? word + length + 1 : NULL;
    if (!text && !is_flag && *next < count && strncmp(words[*next], "--", 2) != 0)
        text = words[(*next)++];
    if (is_flag == (text != NULL))
        return usage_error(line, "--%s takes %s", row->name, allowed_values(row, phrase));
    if (!read_value(row, text ? text : "", values))
        return usage_error(line, "--%s takes %s, not '%s'", row->name, allowed_values(row, phrase),
                           text ? text : "");
    line->given[row - line->subcommand->options] = true;
    return EXIT_SUCCESS;
}

static int parse(command_line *line, void *values, int count, char **words)
{
    const command *subcommand = line->subcommand;
    bool options_ended = false;
    for (int next = 0; next < count;) {
        const char *word = words[next];
        if (!options_ended && strcmp(word, "--") == 0) {
            options_ended = true;
            next++;
        } else if (!options_ended && word[0] == '-' && word[1]) {
            if (take_option(line, values, count, words, &next) != EXIT_SUCCESS)
                return EXIT_USAGE;
        } else if (subcommand->operand &&
                   line->operand_count < (subcommand->repeats_operand ? MAX_OPERANDS : 1)) {
            line->operands[line->operand_count++] = words[next++];
        } else if (subcommand->repeats_operand) {
            return usage_error(line, "more than %d of %s", MAX_OPERANDS, subcommand->operand);
        } else {
            return usage_error(line, "unexpected argument '%s'", word);
        }
    }
    if (subcommand->needs_operand && line->operand_count == 0)
        return usage_error(line, "%s is required", subcommand->operand);
    for (const option *row = subcommand->options; row->name; row++) {
        if (line->given[row - subcommand->options])
            continue;
        if (row->required)
            return usage_error(line, "--%s is required", row->name);
        if (row->fallback)
            read_value(row, row->fallback, values);
    }
    return EXIT_SUCCESS;
}

int command_execute(const command *subcommand, int count, char **words)
{
    for (int index = 0; index < count && strcmp(words[index], "--") != 0; index++) {
        if (strcmp(words[index], "--help") == 0 || strcmp(words[index], "-h") == 0) {
            print_help(subcommand);
            return EXIT_SUCCESS;
        }
    }
    void *values = allocate(1, subcommand->arguments_size);
    if (!values)
        return EXIT_FAILURE;
    command_line line = {.subcommand = subcommand, .values = values};
    int status = parse(&line, values, count, words);
    if (status == EXIT_SUCCESS)
        status = subcommand->run(&line);
    free(values);
    return status;
}
