#ifndef HBF_ANALOG_ANALOG_H
#define HBF_ANALOG_ANALOG_H

#include <hbf/analog.h>

#include "analog/search.h"

struct hbf_analog {
    hbf_arena arena;
    const hbf_array *array;
    hbf_method method;
    unsigned rounds;
    hbf_eigen eigen;
    hbf_search search; /* for the refined method */
    zcomplex *beams;   /* antennas x chains */
    uint8_t *wiring;   /* [antenna] */
};

#endif
