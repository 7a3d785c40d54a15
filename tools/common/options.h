/* One table for each subcommand drives its parsing, its errors and its --help. */
#ifndef TOOLS_OPTIONS_H
#define TOOLS_OPTIONS_H

#include "common/print.h"

enum { EXIT_USAGE = 2, MAX_OPTIONS = 64, MAX_OPERANDS = 64 };

/* Each names the type of the field that it fills. */
typedef enum option_type {
    OPTION_FLAG,     /* bool */
    OPTION_UNSIGNED, /* unsigned, from least to most */
    OPTION_UINT64,   /* uint64_t, from least up */
    OPTION_REAL,     /* double, from least to most */
    OPTION_CHOICE,   /* unsigned, an index into choices */
    OPTION_TEXT,     /* const char *, not empty */
    OPTION_ENDPOINT, /* const char *, as docs/tools.md describes */
} option_type;

typedef struct option {
    const char *name; /* without its dashes */
    option_type type;
    bool required;
    size_t offset;
    const char *value_name; /* as --help shows it */
    const char *help;
    const char *fallback; /* the default, as a user would type it; NULL leaves the field 0 */
    double least, most;
    const char *const *choices; /* ends with NULL */
} option;

/* The head of a row, for a field of the `arguments` type of the file in which it stands. */
#define OPTION(name_, type_, field, value_name_, help_) \
    .name = (name_), .type = (type_), .offset = offsetof(arguments, field), \
    .value_name = (value_name_), .help = (help_)

typedef struct command_line command_line;

typedef struct command {
    const char *name;
    const char *summary;
    const char *operand; /* the name of the word that is no option, or NULL */
    bool needs_operand, repeats_operand;
    const char *description;
    const char *examples;
    const option *options; /* ends with a row of zeros */
    size_t arguments_size;
    int (*run)(const command_line *line); /* returns the exit status */
} command;

struct command_line {
    const command *subcommand;
    const void *values;                 /* the subcommand's `arguments` */
    const char *operands[MAX_OPERANDS]; /* NULL where there is none */
    unsigned operand_count;
    bool given[MAX_OPTIONS];
};

/* Parses the words after the subcommand's name and runs it, or prints its help. Returns the exit
 * status. */
int command_execute(const command *subcommand, int count, char **words);

bool option_given(const command_line *line, const char *name);

/* The first option of a list, which ends with NULL, that was given; or NULL. */
const char *first_given(const command_line *line, const char *const *names);

/* The first option that was given and is not in such a list; or NULL. */
const char *first_given_but(const command_line *line, const char *const *names);

/* Prints an error and where to find help. Returns EXIT_USAGE. */
PRINTF_LIKE(2) int usage_error(const command_line *line, const char *format, ...);

#endif
