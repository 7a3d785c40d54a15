/* The rows of a benchmark, printed as they come or gathered as JSON. */
#ifndef TOOLS_BENCH_REPORT_H
#define TOOLS_BENCH_REPORT_H

#include "bench/machine.h"
#include "bench/race.h"

#include <jansson.h>

typedef struct bench_row {
    char name[64];
    const char *against;
    timing times[2]; /* the product's, and its rival's */
    double ratio, target;
    bool at_most;        /* the target is a ceiling, not a floor */
    bool spoilt;         /* it is missed whatever the ratio */
    double flops, bytes; /* of the product's work; 0 where the processor is not the limit */
} bench_row;

typedef struct bench {
    machine host;
    double seconds;       /* for a case */
    const char *realtime; /* keys of that group for hbfd */
    json_t *rows;         /* NULL to print text */
    unsigned count, missed;
} bench;

void bench_print_machine(const bench *self);

/* Rows follow a heading, which says what their ratio is. */
void bench_heading(const bench *self, const char *text);
void bench_add(bench *self, const bench_row *row);

void bench_print_end(const bench *self);

#endif
