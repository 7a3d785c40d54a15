/* One daemon through many blocks: users change, bad messages are mixed in, and peers come and go.
 * The argument is the number of blocks. */
#include "traffic.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { KEPT_SETTINGS = 64, CHANNELS = 509, MOST_IN_FLIGHT = 6, STRETCHES = 20 };

static uint64_t wanted_blocks = 20000;

typedef struct known_setting {
    uint64_t epoch;
    double complex cross; /* of the two chains' beams */
} known_setting;

typedef struct soak {
    rig *peers;
    message channels[CHANNELS];
    known_setting settings[KEPT_SETTINGS];
    uint64_t heard_settings, kept_settings, epoch;
    uint64_t number, sent, answered; /* a block's number starts again; its time_ns counts all */
    uint64_t checked, bad_messages, bad_blocks, covariances;
    unsigned short random[3];
} soak;

static unsigned below(soak *self, unsigned count)
{
    return (unsigned)nrand48(self->random) % count;
}

/* One to four users on two chains, some with a dropout, a silent user or an extreme scale. */
static void draw_channels(soak *self)
{
    for (unsigned index = 0; index < CHANNELS; index++) {
        message *csi = &self->channels[index];
        *csi = make_csi(0, 0.01 * below(self, 200) - 1.5, 1 + below(self, 4), 1 + below(self, 4));
        const float scale = index % 50 == 1 ? 1e15F : index % 50 == 2 ? 1e-15F : 1;
        for (size_t at = 0; at < COUNT_OF(csi->values); at++)
            csi->values[at] *= index % 50 == 3 && at < ANTENNAS ? 0 : scale;
        csi->values[1] = index % 50 == 4 ? NAN : csi->values[1];
    }
}

static const known_setting *find_setting(const soak *self, uint64_t epoch)
{
    for (size_t index = 0; index < KEPT_SETTINGS; index++)
        if (self->settings[index].epoch == epoch)
            return &self->settings[index];
    return NULL;
}

static void note_setting(soak *self, const message *rf)
{
    self->heard_settings++;
    if (find_setting(self, rf->header.epoch))
        return;
    known_setting *next = &self->settings[self->kept_settings++ % KEPT_SETTINGS];
    *next = (known_setting){.epoch = rf->header.epoch};
    for (const uint16_t *codes = rf->codes; codes < rf->codes + ANTENNAS * CHAINS;
         codes += CHAINS) {
        assert_true(codes[0] < STATES && codes[1] < STATES);
        next->cross += cexp(2 * I * M_PI * (codes[1] - codes[0]) / STATES);
    }
    self->epoch = next->epoch > self->epoch ? next->epoch : self->epoch;
}

static void check_weights(soak *self, const message *bb)
{
    const known_setting *setting = find_setting(self, bb->header.epoch);
    if (!setting) {
        fail_msg("weights came before their setting");
        return;
    }
    assert_in_range(bb->header.time_ns, self->answered + 1, self->sent);
    const hbf_header *asked = &self->channels[bb->header.time_ns % CHANNELS].header;
    assert_true(bb->header.users == asked->users && bb->header.subbands == asked->subbands);

    const float complex *weights = bb->values;
    for (unsigned subband = 0; subband < bb->header.subbands; subband++) {
        double power = 0;
        for (unsigned user = 0; user < bb->header.users; user++, weights += CHAINS) {
            const double complex first = weights[0], second = weights[1];
            power += ANTENNAS * creal(first * conj(first) + second * conj(second)) +
                     2 * creal(conj(first) * setting->cross * second);
        }
        const bool silent =
            bb->header.time_ns % CHANNELS % 50 == 3 && subband == 0 && asked->users == 1;
        assert_between(power, silent ? 0 : 0.999, 1);
    }
    self->answered = bb->header.time_ns;
    self->checked++;
}

static void hear(soak *self)
{
    const message next = receive(self->peers->front_end);
    (next.header.kind == HBF_KIND_RF ? note_setting : check_weights)(self, &next);
}

static void send_bad_message(soak *self, message block)
{
    const unsigned kind = below(self, 6);
    block.header.kind = kind == 0 ? HBF_KIND_ECSI : HBF_KIND_CSI;
    block.header.chains = CHAINS;
    block.header.epoch = 1;
    block.header.cell = kind == 1;
    for (size_t at = 0; kind == 2 && at < COUNT_OF(block.values); at++)
        block.values[at] = NAN;
    frame bytes = encode(&block);
    bytes.size = kind == 3 ? bytes.size - 1 : kind == 4 ? bytes.size + 3 : bytes.size;
    bytes.bytes[3] += kind == 5;
    send_frame(self->peers, bytes);
    self->bad_messages++;
    self->bad_blocks += kind != 1 && kind != 5;
}

/* ECSI here is any two columns of a channel, which does as well for checking the power. */
static void send_block(soak *self)
{
    message block = self->channels[++self->sent % CHANNELS];
    block.header.block = ++self->number;
    block.header.time_ns = self->sent;
    if (below(self, 50) == 0)
        send_bad_message(self, block);
    if (below(self, 400) == 0) {
        send_message(self->peers, make_covariance(0.01 * below(self, 200) - 1));
        self->covariances++;
    }
    if (self->sent % CHANNELS % 50 > 25) {
        block.header.kind = HBF_KIND_ECSI;
        block.header.epoch = self->epoch;
        block.header.chains = CHAINS;
    }
    frame bytes = encode(&block);
    const uint32_t first = (uint32_t)(self->sent / 100),
                   ids[] = {first, first + 1, first + 2, first + 3};
    bytes.size += hbf_extension_encode(bytes.bytes + bytes.size, HBF_RECORD_USER_IDS, ids,
                                       block.header.users * sizeof *ids);
    send_frame(self->peers, bytes);
}

/* A second front end, which never reads, comes and goes in the middle of the traffic. */
static void run_stretch(soak *self, uint64_t end)
{
    void *visitor = NULL;
    while (self->sent < end) {
        for (unsigned burst = 1 + below(self, MOST_IN_FLIGHT); burst > 0 && self->sent < end;
             burst--)
            send_block(self);
        while (self->answered < self->sent)
            hear(self);
        if (below(self, 200) == 0) {
            if (visitor)
                zmq_close(visitor);
            visitor = visitor ? NULL : rig_subscribe(self->peers);
        }
    }
    if (visitor)
        zmq_close(visitor);
}

/* The new front end knows no setting, and the first that it hears may be only a greeting. */
static void restart_peers(soak *self)
{
    rig *peers = self->peers;
    zmq_close(peers->front_end);
    peers->front_end = rig_subscribe(peers);
    memset(self->settings, 0, sizeof self->settings);
    rig_restart_estimator(peers);
    self->number = 0;
    kill(peers->pid, SIGHUP);
    for (const uint64_t heard = self->heard_settings; self->heard_settings < heard + 2;) {
        hear(self);
        assert_int_equal(zmq_setsockopt(peers->front_end, ZMQ_SUBSCRIBE, "HBF1", 4), 0);
    }
}

static long resident_kb(pid_t pid)
{
    char path[64], line[128];
    long kilobytes = 0;
    snprintf(path, sizeof path, "/proc/%d/status", pid);
    FILE *status = fopen(path, "r");
    assert_non_null(status);
    while (fgets(line, sizeof line, status))
        if (strncmp(line, "VmRSS:", 6) == 0)
            kilobytes = strtol(line + 6, NULL, 10);
    fclose(status);
    return kilobytes;
}

static void assert_counters_add_up(soak *self)
{
    rig *peers = self->peers;
    assert_int_equal(rig_count(peers, "blocks_in"), self->sent + self->bad_blocks);
    assert_int_equal(rig_count(peers, "blocks_out"), self->checked);
    assert_int_equal(rig_count(peers, "blocks_skipped"), self->sent - self->checked);
    assert_int_equal(rig_count(peers, "blocks_refused"), self->bad_blocks);
    assert_int_equal(rig_count(peers, "rejected"), self->bad_messages);
    assert_int_equal(rig_count(peers, "covariances_in"), self->covariances);
    assert_int_equal(rig_count(peers, "estimator_restarts"), STRETCHES - 1);
    assert_int_equal(rig_count(peers, "blocks_missing") + rig_count(peers, "subbands_silenced"), 0);
}

static void nothing_bad_leaves_and_nothing_grows(void **state)
{
    static soak self = {.random = {1, 2, 3}};
    self.peers = *state;
    self.peers->more = "state = { directory = \"state\"; };";
    rig_start(self.peers, "", "lead_blocks = 3; history = 48;");
    draw_channels(&self);
    const time_t start = time(NULL);
    long settled_kb = 0;
    hear(&self);
    for (unsigned stretch = 1; stretch <= STRETCHES; stretch++) {
        if (stretch > 1)
            restart_peers(&self);
        run_stretch(&self, wanted_blocks * stretch / STRETCHES);
        settled_kb = stretch == STRETCHES / 4 ? resident_kb(self.peers->pid) : settled_kb;
        print_message("%10llu blocks, %ld kB resident\n", (unsigned long long)self.sent,
                      resident_kb(self.peers->pid));
    }
    assert_counters_add_up(&self);
    print_message("%.0f s: %llu served and checked, %llu bad messages, %llu covariances, %lld "
                  "settings, %lld subscriptions, %lld saves\n",
                  difftime(time(NULL), start), (unsigned long long)self.checked,
                  (unsigned long long)self.bad_messages, (unsigned long long)self.covariances,
                  rig_count(self.peers, "settings"), rig_count(self.peers, "subscriptions"),
                  rig_count(self.peers, "saves"));
#if !defined(__SANITIZE_ADDRESS__) && \
    !defined(__SANITIZE_THREAD__) /* they hold on to what is freed */
    assert_in_range(resident_kb(self.peers->pid), 0, settled_kb + 1024);
#endif
}

int main(int argc, char **argv)
{
    wanted_blocks = argc > 1 ? strtoull(argv[1], NULL, 10) : wanted_blocks;
    if (wanted_blocks < 1000) {
        fputs("Usage: soak [BLOCKS], with 1000 or more\n", stderr);
        return 2;
    }
    const struct CMUnitTest tests[] = {rig_test(nothing_bad_leaves_and_nothing_grows)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
