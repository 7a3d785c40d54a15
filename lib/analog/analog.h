#ifndef HBF_ANALOG_ANALOG_H
#define HBF_ANALOG_ANALOG_H

#include <hbf/analog.h>

#include "analog/search.h"
#include "analog/subspace.h"

struct hbf_analog {
    hbf_arena arena;
    const hbf_array *array;
    hbf_method method;
    unsigned rounds;
    hbf_eigen eigen;
    hbf_search search;                /* for the refined method */
    hbf_subspace subspace;            /* for the paper's */
    hbf_complex *cleaned, *projected; /* a row of CSI, and rows of it through F */
};

#endif
