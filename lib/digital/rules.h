/* When R-WMMSE stops; shared by the kernels and their oracle. */
#ifndef HBF_DIGITAL_RULES_H
#define HBF_DIGITAL_RULES_H

#include <hbf/common.h>

typedef struct hbf_rules {
    bool published;   /* start from ZF and watch W; otherwise start from RZF and watch the rate */
    double tolerance; /* stop at this relative change in W, or gain in the rate */
    unsigned max_rounds; /* not counting those in which a user is switched off */
    bool selects;        /* switch off users who cost more than they gain, */
} hbf_rules;

/* A user is switched off for a gain of this share of the sum rate, plus a margin for rounding. */
#define HBF_LEAST_SELECTION_GAIN(rate) (1e-3F * (rate) + 1e-5F)

/* A user who is switched off keeps this share of the power, so that nothing is divided by zero,
 * but stays off and gets no weight. */
#define HBF_MIN_SHARE 1e-18F

static inline hbf_rules hbf_rules_for(hbf_method method)
{
    if (method == HBF_METHOD_SUBSPACE)
        return (hbf_rules){.published = true, .tolerance = 1e-2, .max_rounds = 30};
    return (hbf_rules){.tolerance = 1e-3, .max_rounds = 30, .selects = true};
}

/* The paper's rules start from zero forcing, which needs a chain for each user. */
static inline hbf_rules hbf_rules_for_block(hbf_method method, unsigned users, unsigned chains)
{
    return hbf_rules_for(users > chains ? HBF_METHOD_REFINED : method);
}

#endif
