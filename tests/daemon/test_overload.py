"""An estimator that outruns the daemon, and a front end that does not keep up with it."""

import os
import pathlib
import re
import signal
import time

import numpy as np
import pytest
import zmq
from conftest import Link, covariance_of, rayleigh
from support.input_link import channels, native
from support.network import free_endpoints

OVERLOAD = 10
SLOW = "draws = 256; error_variance = [0.1, 0.1, 0.1, 0.1];"


def peak_mib(daemon):
    status = pathlib.Path(f"/proc/{daemon.pid}/status").read_text()
    return int(re.search(r"VmHWM:\s+(\d+) kB", status)[1]) / 1024


def waiting(bench, socket, silence_ms=0):
    while socket.poll(silence_ms):
        yield bench.decode(socket.recv())


def overload(link, channel, solves):
    """Sends blocks at OVERLOAD times the rate at which the daemon solves them, with a bad one now
    and then. Returns how many blocks each answer was behind the last one sent."""
    for _ in range(3):
        link.precode(channel)
    period_s = link.bench.stats_when(bool)["digital_us"]["p50"] * 1e-6 / OVERLOAD
    lags, start = [], time.monotonic()
    for count in range(solves * OVERLOAD):
        time.sleep(max(0, start + count * period_s - time.monotonic()))
        link.send(b"CSI ", channel * (np.nan if count % 50 == 0 else 1), channel.shape)
        lags += [link.block - message.block for message in waiting(link.bench, link.front_end)
                 if message.kind == "BB"]
    return lags


@pytest.mark.parametrize("queue", [2, 16])
def test_ten_times_overload(bench, queue):
    # On one processor, ZeroMQ's I/O thread would often refill the queue before it is seen empty.
    cpus = sorted(os.sched_getaffinity(0))
    apart = f"realtime = {{ block_cpus = [{cpus[0]}]; io_cpus = [{cpus[-1]}]; }};"
    daemon = bench.daemon(32, precoder=SLOW, sockets=f"csi_queue = {queue};", more=apart)
    link = Link(bench)
    channel = rayleigh(1, 32, 4, 32)
    link.precode(channel)
    before = peak_mib(daemon)
    lags = overload(link, channel, solves=60)
    stats = bench.stats_when(lambda stats: stats["block"] == link.block)

    assert stats["blocks_in"] == link.block and stats["blocks_refused"] == 12
    assert stats["blocks_out"] + stats["blocks_skipped"] == link.block - 12
    assert stats["blocks_skipped"] > stats["blocks_out"]
    # OVERLOAD blocks go by during a solve. A backlog would grow by most of that at every answer.
    assert np.median(lags) < 10 * OVERLOAD
    assert peak_mib(daemon) < before + 4 or os.environ["HBF_SANITIZE"]


def test_no_covariance_is_lost_through_the_shortest_queue(bench):
    bench.daemon(8, chains=2, sockets="queue_mib = 1;")
    link = Link(bench)
    channel = rayleigh(1, 64, 2, 8)
    for _ in range(200):
        link.send(b"COV ", covariance_of(channel), (0, 0, 8))
        link.send(b"CSI ", channel, channel.shape)
    stats = bench.stats_when(lambda stats: stats["block"] == link.block)
    assert (stats["blocks_in"], stats["covariances_in"], stats["rejected"]) == (200, 200, 0)


@pytest.mark.parametrize("transport", ["ipc", "tcp"])
def test_a_stalled_front_end_delays_no_other_and_comes_back(bench, transport):
    if transport == "tcp":
        bench.out, = free_endpoints(1)
    bench.daemon(8, chains=8, sockets="out_queue = 64; peer_timeout_s = 3600;")
    link = Link(bench)
    stalled = bench.socket(zmq.SUB)
    stalled.rcvhwm, stalled.rcvbuf = 1, 65536
    stalled.subscribe(b"")
    stalled.connect(bench.out)
    bench.stats_when(lambda stats: stats["subscriptions"] == 2)
    large = rayleigh(1, 512, 4, 8)
    for _ in range(150):
        link.precode(large)
    epoch = link.steer(covariance_of(large)).epoch
    link.precode(large[:1])
    link.next("RF")  # the worst moment to come back is just after a repeat

    settings, heard = set(), []

    def is_current():
        link.precode(large[:1])
        for message in waiting(bench, stalled, silence_ms=20):
            if message.kind == "RF":
                settings.add(message.epoch)
            else:
                heard.append(message.block)
        return epoch in settings and heard[-1] == link.block

    # Blocks are at least 20 ms apart, so this is half a second, or longer on a slow machine.
    resumed = link.block
    bench.until(is_current, pause=0)
    assert link.block - resumed < 25
    assert 150 not in heard


def test_a_front_end_that_stalls_past_the_timeout_connects_again(bench):
    bench.out, = free_endpoints(1)
    bench.daemon(8, chains=8, sockets="peer_timeout_s = 1;")
    link = Link(bench)
    stalled = bench.socket(zmq.SUB)
    stalled.rcvhwm, stalled.rcvbuf = 1, 65536
    stalled.subscribe(b"")
    stalled.connect(bench.out)
    large = rayleigh(1, 512, 4, 8)
    bench.stats_when(lambda stats: link.precode(large) and stats["disconnects"]["out"] > 0)
    resumed = link.block
    bench.until(lambda: link.precode(large[:1]) and any(
        message.kind == "BB" and message.block > resumed for message in waiting(bench, stalled)))


def test_a_daemon_that_is_slow_to_read_keeps_its_estimator(bench):
    bench.csi, = free_endpoints(1)
    daemon = bench.daemon(8, chains=2, sockets="csi_queue = 2; peer_timeout_s = 1;")
    link = Link(bench)
    daemon.send_signal(signal.SIGSTOP)
    for block in range(100):
        link.estimator.send(native(channels(2048, 2, 8), block=block))
    time.sleep(2.5)  # the stall itself: longer than a heartbeat and the timeout
    daemon.send_signal(signal.SIGCONT)
    stats = bench.stats_when(lambda stats: stats["block"] == 99)
    assert stats["blocks_in"] == 100 and stats["disconnects"]["csi"] == 0
