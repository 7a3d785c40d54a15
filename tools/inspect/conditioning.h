/* How far a subband's matrix c[user][antenna] is from singular: its largest singular value over its
 * smallest, in dB. It is infinite beyond what single precision can tell. */
#ifndef TOOLS_INSPECT_CONDITIONING_H
#define TOOLS_INSPECT_CONDITIONING_H

#include "inspect/sample.h"

typedef struct conditioning {
    double median_db, worst_db;
} conditioning;

/* Over the sample's subbands that have a signal; NaN if none has. With `levelled`, each user is
 * first scaled to unit power, which leaves only how alike their channels are. False after an error
 * has been printed. */
bool conditioning_measure(const sample *taken, bool levelled, conditioning *result);

#endif
