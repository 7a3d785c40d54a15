/* Why a table was refused. Nothing in this folder opens a file or logs. */
#ifndef DAEMON_CSV_PROBLEM_H
#define DAEMON_CSV_PROBLEM_H

#include <stdbool.h>
#include <stdio.h>

typedef struct table_problem {
    unsigned line; /* from 1; 0 for the file as a whole */
    char text[400];
} table_problem;

/* Fills a problem and is false, as in `return REFUSE(problem, line, "...")`. */
#define REFUSE(problem, line_, ...) \
    ((problem)->line = (line_), snprintf((problem)->text, sizeof(problem)->text, __VA_ARGS__), \
     false)

#endif
