/* Flags whose value is a list with commas. Each reader is false after printing a usage error. */
#ifndef TOOLS_LISTS_H
#define TOOLS_LISTS_H

#include "common/options.h"

enum { MAX_NUMBERS = 256, MAX_NAMES = 16 };

typedef struct number_list {
    unsigned count;
    double values[MAX_NUMBERS]; /* rising, each once */
} number_list;

typedef struct name_list {
    unsigned count;
    unsigned values[MAX_NAMES]; /* indices into the names, as ordered by the user, each once */
} name_list;

typedef struct number_rule {
    double least, most;
    bool whole;  /* integers only */
    bool single; /* one number only */
} number_rule;

/* An item is a number, or FIRST:STEP:LAST as in MATLAB. */
bool read_numbers(const command_line *line, const char *flag, const char *text, number_rule rule,
                  number_list *list);

/* `names` ends with NULL. */
bool read_names(const command_line *line, const char *flag, const char *text,
                const char *const *names, name_list *list);

/* For an experiment that takes only one. */
bool read_name(const command_line *line, const char *flag, const char *text,
               const char *const *names, unsigned *index);

#endif
