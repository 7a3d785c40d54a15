/* Round trips through a real hbfd, against a bare echo of the same messages. */
#include "bench/cases.h"
#include "bench/client.h"
#include "bench/echo.h"

#include <string.h>
#include <sys/prctl.h>
#include <zmq.h>

static const double TURN_S = 0.05;
static const double WANTED_BLOCKS_A_SECOND = 8000, WANTED_SHARE_OF_ECHO = 0.85;
static const bench_size SIZE = SETUP_2;

/* Client 0 talks to hbfd, and client 1 to the echo. */
static bool race_peers(const bench *self, client clients[2], const char *transport,
                       const char *work, bench_row *row)
{
    snprintf(row->name, sizeof row->name, "%s, %s", transport, work);
    row->against = "echo";
    return race((contender[]){{client_round_trip, &clients[0]}, {client_round_trip, &clients[1]}},
                3 * self->seconds, TURN_S, row->times) &&
           client_settle(&clients[0]) && client_settle(&clients[1]);
}

static bool race_medians(bench *self, client clients[2], const char *transport, const char *work,
                         unsigned subbands)
{
    bench_row row = {.target = 1.2, .at_most = true};
    clients[0].subbands = clients[1].subbands = subbands;
    if (!race_peers(self, clients, transport, work, &row))
        return false;
    row.ratio = row.times[0].median_us / row.times[1].median_us;
    bench_add(self, &row);
    return true;
}

static double wanted_rate(const bench_row *row)
{
    return fmin(WANTED_BLOCKS_A_SECOND, WANTED_SHARE_OF_ECHO * 1e6 / row->times[1].mean_us);
}

/* The echo goes as fast as it can. hbfd is offered blocks at a steady pace, as by an estimator: a
 * tenth above the wanted rate, which a first race finds. Times are between answers. */
static bool race_rates(bench *self, client clients[2], const char *transport)
{
    bench_row row = {0};
    for (unsigned pass = 0; pass < 2; pass++) {
        clients[0].window = clients[1].window = 4;
        clients[0].period_ns =
            (uint64_t)(1e9 / 1.1 / (pass ? wanted_rate(&row) : WANTED_BLOCKS_A_SECOND));
        if (!race_peers(self, clients, transport, "blocks a second", &row))
            return false;
    }
    row.ratio = 1e6 / row.times[0].mean_us;
    row.target = round(wanted_rate(&row));
    bench_add(self, &row);
    return true;
}

static bool race_tails(bench *self, client clients[2], const char *transport)
{
    bench_row row = {.target = 2, .at_most = true};
    clients[0].steers = clients[1].steers = true;
    clients[0].settings = 0;
    if (!race_peers(self, clients, transport, "p99 while steering", &row))
        return false;
    row.ratio = row.times[0].p99_us / row.times[1].p99_us;
    /* A daemon that had stopped steering would have an easy tail. */
    row.spoilt = clients[0].settings < 0.9 * clients[0].covariances_sent;
    if (row.spoilt)
        print_warning("%s: hbfd steered on only %u of %u covariances", row.name,
                      clients[0].settings, clients[0].covariances_sent);
    bench_add(self, &row);
    return true;
}

static bool start_peers(const bench *self, private_daemon *daemon, pid_t *echo,
                        const client clients[2])
{
    char settings[1024];
    snprintf(
        settings, sizeof settings,
        "array = { antennas = %u; chains = %u; }; precoder = { noise = %e; }; realtime = { %s };\n",
        SIZE.antennas, SIZE.chains, BENCH_NOISE, self->realtime);
    snprintf(daemon->csi, sizeof daemon->csi, "%s", clients[0].in);
    snprintf(daemon->out, sizeof daemon->out, ">%.*s", PRIVATE_NAME_BYTES - 2, clients[0].out);
    *echo = echo_start(clients[1].in, clients[1].out);
    return *echo && private_daemon_start(daemon, settings);
}

static bool run_transport(bench *self, const char *transport, pool *blocks, pool *covariances)
{
    private_daemon daemon;
    pid_t echo = 0;
    const client fresh = {.size = SIZE, .blocks = blocks, .covariances = covariances};
    client clients[2] = {fresh, fresh};
    void *context = zmq_ctx_new();
    const char *folder = strcmp(transport, "ipc") == 0 ? daemon.folder : NULL;
    bool ok =
        private_daemon_prepare(&daemon) && client_open(&clients[0], context, folder, "hbfd") &&
        client_open(&clients[1], context, folder, "echo") &&
        start_peers(self, &daemon, &echo, clients) && client_await_answer(&clients[1], &daemon) &&
        client_await_answer(&clients[0], &daemon) && client_await_steering(&clients[0]) &&
        race_medians(self, clients, transport, "1 subband", 1) &&
        race_medians(self, clients, transport, "273 subbands", CARRIER_SUBBANDS) &&
        race_rates(self, clients, transport) && race_tails(self, clients, transport);
    echo_stop(echo);
    client_close(&clients[0]);
    client_close(&clients[1]);
    zmq_ctx_term(context);
    return private_daemon_stop(&daemon) && ok;
}

static bool fill_pools(pool *blocks, pool *covariances)
{
    const precoder_plan plan = bench_plan(SIZE, 1, METHOD_REFINED);
    if (!pool_fill(blocks, POOL_FADING, SIZE, CARRIER_SUBBANDS) ||
        !pool_fill(covariances, POOL_DRIFTING, SIZE, 1))
        return false;
    const hbf_block covariance = pool_covariance(blocks);
    precoder *steerer = precoder_create(&plan);
    const bool ok = steerer && succeeded(precoder_steer(steerer, &covariance), "steer") &&
                    pool_measure_through(blocks, SIZE, precoder_analog(steerer));
    precoder_destroy(steerer);
    return ok;
}

bool bench_sockets(bench *self)
{
    char heading[256];
    snprintf(heading, sizeof heading,
             "Round trips of ECSI at 128,4,8, with { %s }: hbfd over the echo", self->realtime);
    bench_heading(self, heading);
    prctl(PR_SET_TIMERSLACK, 1000UL); /* ns; the usual 50 us would blur the pace */
    pool blocks = {0}, covariances = {0};
    const bool ok = fill_pools(&blocks, &covariances) &&
                    run_transport(self, "ipc", &blocks, &covariances) &&
                    run_transport(self, "tcp", &blocks, &covariances);
    pool_free(&blocks);
    pool_free(&covariances);
    return ok;
}
