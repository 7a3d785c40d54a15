/* When R-WMMSE stops; shared by the kernels and their oracle. */
#ifndef HBF_DIGITAL_RULES_H
#define HBF_DIGITAL_RULES_H

#include <hbf/common.h>

typedef struct hbf_rules {
    bool published;   /* start from ZF and watch W; otherwise start from RZF and watch the rate */
    double tolerance; /* stop at this relative change in W, or gain in the rate */
    unsigned max_rounds;
} hbf_rules;

static inline hbf_rules hbf_rules_for(hbf_method method)
{
    const bool published = method == HBF_METHOD_SUBSPACE;
    return (hbf_rules){published, published ? 1e-2 : 1e-3, 30};
}

#endif
