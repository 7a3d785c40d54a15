/* A running mean with its confidence interval. A zeroed one is empty. */
#ifndef TOOLS_SIM_STATISTIC_H
#define TOOLS_SIM_STATISTIC_H

typedef struct statistic {
    unsigned count;
    double mean;
    double squares; /* the sum of squared deviations from the mean */
} statistic;

/* NAN stands for no sample. */
void statistic_add(statistic *self, double sample);

/* Half the width of the mean's 95% interval, by Student's t; NAN for fewer than two samples. */
double statistic_margin(const statistic *self);

#endif
