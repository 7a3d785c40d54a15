/* The receiving side of a radio: it subscribes to the daemon and keeps the recent settings. */
#ifndef TOOLS_FRONT_END_H
#define TOOLS_FRONT_END_H

#include <hbf/common.h>
#include <hbf/message.h>

typedef struct analog_setting {
    uint64_t epoch, first_block;
    unsigned antennas, chains;
    hbf_complex *matrix; /* F[antenna][chain] */
} analog_setting;

/* A frame as it came. Its bytes are of any alignment, and last until the next one is received. */
typedef struct arrival {
    const unsigned char *frame;
    size_t size;
    hbf_fault fault;
    hbf_header header;
} arrival;

typedef struct front_end front_end;

/* It connects, unless the endpoint says otherwise. It takes the messages with the kind and cell
 * of `only`, or every frame if that is NULL. NULL after an error has been printed. */
front_end *front_end_open(const char *endpoint, const hbf_header *only);
void front_end_close(front_end *self);

/* Takes a frame that is waiting, or else waits for one; false at the deadline, or when the wait
 * is interrupted. */
bool front_end_receive(front_end *self, uint64_t deadline_ns, arrival *message);

/* These give NULL if there is none. A setting lasts until the next frame is received. */
const analog_setting *front_end_setting(const front_end *self, uint64_t epoch);

/* The highest epoch whose first block has come. If none has, block numbers have started again,
 * and the daemon will turn to its newest setting. */
const analog_setting *front_end_setting_for(const front_end *self, uint64_t block);

#endif
