/* The CSI messages of a recording, as the blocks of a channel. */
#ifndef TOOLS_RECORDED_CSI_H
#define TOOLS_RECORDED_CSI_H

#include "files/input_file.h"
#include "files/stored_array.h"

/* Unpacks c[block][subband][user][antenna] into `data`. Unless there is CSI, all of one cell and of
 * the same sizes, it prints an error that says what the recording holds. */
bool recorded_csi_unpack(const input_file *file, stored_array *array, input_file *data);

#endif
