#include "names.h"

#include <hbf/array.h>

const char *const METHOD_NAMES[] = {
    [HBF_METHOD_REFINED] = "refined", [HBF_METHOD_SUBSPACE] = "subspace", NULL};

const char *const CONNECTION_NAMES[] = {[HBF_CONNECTION_FULL] = "full",
                                        [HBF_CONNECTION_FIXED] = "fixed",
                                        [HBF_CONNECTION_DYNAMIC] = "dynamic",
                                        NULL};
