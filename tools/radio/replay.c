#include "radio/replay.h"

#include "common/print.h"
#include "common/progress.h"
#include "common/waiting.h"
#include "files/recording.h"
#include "radio/replay_epochs.h"
#include "radio/sender.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct replay {
    const replay_plan *plan;
    const char *path;
    recording *file;
    sender *out;
    replay_epochs *epochs;
    progress bar;
    uint64_t messages, effective, same_codes; /* sent; ECSI among them, and for its own codes */
    uint64_t first_ns, due_ns;
    uint64_t recorded_ns, gap_ns; /* of the last message, and since the one before it */
} replay;

static bool is_effective(const recorded_frame *frame, hbf_header *header)
{
    return frame->from_estimator &&
           hbf_message_decode(frame->data, frame->size, header) == HBF_FAULT_NONE &&
           header->kind == HBF_KIND_ECSI;
}

/* The first frames tell which daemon to wait for. The setting that the first ECSI needs may be the
 * one that a first covariance replaces, so that daemon has to be heard before anything is sent. */
static bool await_daemon(replay *self)
{
    recorded_frame frame;
    hbf_header header;
    bool found = false, within_message = false;
    for (unsigned count = 0; !found && count < MAX_EXPECTED && recording_next(self->file, &frame);
         count++) {
        if (frame.from_estimator && !within_message)
            sender_expect(self->out, frame.data, frame.size);
        within_message = frame.more;
        found = is_effective(&frame, &header);
    }
    return sender_await_subscriber(self->out) &&
           (!found || replay_epochs_connect(self->epochs, &header));
}

/* Where a loop starts again, or time runs back, the last gap is repeated. */
static bool await_turn(replay *self, uint64_t recorded_ns, bool starts_pass)
{
    if (!starts_pass && recorded_ns >= self->recorded_ns)
        self->gap_ns = recorded_ns - self->recorded_ns;
    self->recorded_ns = recorded_ns;
    if (self->messages == 0)
        self->first_ns = self->due_ns = now_ns();
    if (self->plan->speed > 0) {
        self->due_ns +=
            (uint64_t)fmin((double)self->gap_ns / self->plan->speed, MAX_SECONDS * NS_PER_S);
        sleep_until(self->due_ns);
        if (now_ns() > self->due_ns + MAX_LAG_NS)
            self->due_ns = now_ns();
    }
    return !interrupted();
}

static bool send_frame(replay *self, const recorded_frame *frame)
{
    hbf_header header;
    if (!is_effective(frame, &header))
        return sender_send_frame(self->out, frame->data, frame->size, frame->more);
    bool same_codes;
    unsigned char *copy = allocate(1, frame->size);
    bool sent = copy && replay_epochs_translate(self->epochs, &header, &same_codes);
    if (sent) {
        hbf_header_encode(&header, memcpy(copy, frame->data, frame->size));
        sent = sender_send_frame(self->out, copy, frame->size, frame->more);
        self->effective += sent;
        self->same_codes += sent && same_codes;
    }
    free(copy);
    return sent;
}

static bool play_once(replay *self)
{
    const uint64_t earlier = self->messages;
    bool within_message = false;
    if (!recording_rewind(self->file))
        return false;
    for (recorded_frame frame; recording_next(self->file, &frame);) {
        if (frame.from_estimator && !within_message &&
            !await_turn(self, frame.time_ns, self->messages == earlier))
            return false;
        replay_epochs_note(self->epochs, frame.data, frame.size);
        if (!frame.from_estimator)
            continue;
        if (!send_frame(self, &frame))
            return false;
        within_message = frame.more;
        self->messages += !frame.more;
        progress_update(&self->bar, self->messages);
    }
    return self->messages > earlier ||
           FAIL("%s holds no message from an estimator; 'hbf watch' shows what it holds",
                self->path);
}

static void print_summary(const replay *self, double seconds)
{
    printf("replayed %" PRIu64 " messages in %.2f s", self->messages, seconds);
    if (self->effective > 0)
        printf("; %" PRIu64 " of %" PRIu64 " ECSI went to a setting with the recorded codes",
               self->same_codes, self->effective);
    putchar('\n');
    if (self->same_codes < self->effective)
        print_warning("%" PRIu64 " ECSI went to whichever setting was in force, so their weights "
                      "are not those of the recorded run",
                      self->effective - self->same_codes);
}

static bool play(replay *self)
{
    bool ok = await_daemon(self) && play_once(self);
    while (ok && self->plan->loop)
        ok = play_once(self);
    const double seconds = self->messages > 0 ? seconds_since(self->first_ns) : 0;
    progress_end(&self->bar);
    if (!(ok || interrupted()) || !sender_flush(self->out))
        return false;
    print_summary(self, seconds);
    return true;
}

bool replay_run(const replay_plan *plan, const char *path)
{
    replay self = {.plan = plan,
                   .path = path,
                   .file = recording_open(path),
                   .bar = progress_start("messages sent", 0)};
    self.epochs = self.file ? replay_epochs_create(plan->out_endpoint, plan->timeout_s) : NULL;
    self.out = self.epochs ? sender_open(plan->csi_endpoint, plan->timeout_s) : NULL;
    const bool played = self.out && play(&self);
    sender_close(self.out);
    replay_epochs_destroy(self.epochs);
    return recording_close(self.file) && played;
}
