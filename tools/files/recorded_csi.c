#include "files/recorded_csi.h"

#include "common/print.h"
#include "common/progress.h"
#include "common/waiting.h"
#include "files/recording.h"

#include <hbf/payload.h>
#include <stdlib.h>
#include <string.h>

enum { KIND_COUNT = HBF_KIND_BB + 1 };

typedef struct unpacker {
    input_file *data;
    hbf_complex *csi;
    size_t counts[KIND_COUNT], other_frames;
    hbf_header first, odd; /* `odd` is the first CSI that is unlike `first` */
    size_t odd_block;      /* 0 if there is none */
} unpacker;

static bool alike(const hbf_header *one, const hbf_header *other)
{
    return one->cell == other->cell && one->subbands == other->subbands &&
           one->users == other->users && one->antennas == other->antennas;
}

static bool take_frame(unpacker *self, const recorded_frame *frame)
{
    hbf_header header;
    if (hbf_message_decode(frame->data, frame->size, &header) != HBF_FAULT_NONE) {
        self->other_frames++;
        return true;
    }
    const size_t block = self->counts[header.kind]++, entries = hbf_payload_entries(&header);
    if (header.kind != HBF_KIND_CSI || self->odd_block > 0)
        return true;
    if (block == 0) {
        self->first = header;
        self->csi = allocate(entries, sizeof *self->csi);
    }
    if (!self->csi)
        return false;
    if (!alike(&header, &self->first)) {
        self->odd = header;
        self->odd_block = block;
        return true;
    }
    hbf_payload_decode(&header, frame->data + HBF_HEADER_SIZE, self->csi);
    return input_file_append(self->data, self->csi, entries * sizeof *self->csi);
}

static bool take_frames(unpacker *self, const input_file *file)
{
    recording *messages = recording_open(file->path);
    bool ok = messages != NULL;
    progress bar = progress_start("bytes read", file->size);
    recorded_frame frame;
    for (size_t done = 0; ok && recording_next(messages, &frame); done += frame.size) {
        ok = (!interrupted() || FAIL("interrupted")) && take_frame(self, &frame);
        progress_update(&bar, done);
    }
    progress_end(&bar);
    return recording_close(messages) && ok;
}

static void print_sizes(size_t block, const hbf_header *header)
{
    print_diagnostic("  ", "CSI message %zu: cell %u, subbands %u, users %u, antennas %u", block,
                     header->cell, header->subbands, header->users, header->antennas);
}

static bool refuse(const unpacker *self, const char *path)
{
    char counts[KIND_COUNT * sizeof "18446744073709551615 ECSI, "] = "";
    for (unsigned kind = 0; kind < KIND_COUNT; kind++)
        snprintf(counts + strlen(counts), sizeof counts - strlen(counts), "%zu %s, ",
                 self->counts[kind], hbf_kind_name((hbf_kind)kind));
    print_error("%s is a recording that makes no channel: %s", path,
                self->odd_block ? "its CSI messages differ in cell or sizes"
                                : "it has no CSI message");
    print_diagnostic("  ", "it holds %sand %zu other frames; hbf watch lists them", counts,
                     self->other_frames);
    if (self->odd_block > 0) {
        print_sizes(0, &self->first);
        print_sizes(self->odd_block, &self->odd);
    }
    return false;
}

bool recorded_csi_unpack(const input_file *file, stored_array *array, input_file *data)
{
    unpacker self = {.data = data};
    const bool taken = input_file_scratch(data, file->path, file->size) && take_frames(&self, file);
    free(self.csi);
    if (!taken)
        return false;
    const size_t blocks = self.counts[HBF_KIND_CSI];
    if (blocks == 0 || self.odd_block > 0)
        return refuse(&self, file->path);
    if (self.other_frames > 0)
        print_warning("%s: %zu frames are no valid messages, and are left out", file->path,
                      self.other_frames);
    *array = (stored_array){
        .kind = NUMBER_FLOAT,
        .part_size = sizeof(float),
        .rank = 4,
        .shape = {blocks, self.first.subbands, self.first.users, self.first.antennas}};
    return stored_array_lay_out(array, true, LAYOUT_C);
}
