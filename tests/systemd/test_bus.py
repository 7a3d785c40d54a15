"""Two arrays, told apart by their cells, behind ZeroMQ's own proxy."""

import contextlib
import os
import struct
import threading

import hbf
import numpy as np
import pytest
import zmq

from conftest import HEADER, PATIENCE_S, Link, covariance_of, rayleigh


@contextlib.contextmanager
def proxy(bench, name):
    """Yields the endpoints for publishers and for subscribers."""
    ends = [f"ipc://{bench.folder}/{name}-{side}" for side in ("in", "out")]
    context = zmq.Context()
    context.linger = 0
    publishers, subscribers = context.socket(zmq.XSUB), context.socket(zmq.XPUB)
    subscribers.setsockopt(zmq.XPUB_VERBOSER, 1)
    publishers.bind(ends[0])
    subscribers.bind(ends[1])

    def forward():
        with publishers, subscribers, contextlib.suppress(zmq.ContextTerminated):
            zmq.proxy(publishers, subscribers)
    thread = threading.Thread(target=forward)
    thread.start()
    try:
        yield ends
    finally:
        context.term()
        thread.join()


@pytest.fixture(params=["one proxy", "a proxy each way"])
def bus(bench, request):
    with proxy(bench, "csi") as csi, proxy(bench, "weights") as weights:
        yield csi, csi if request.param == "one proxy" else weights


class Array(Link):
    """A daemon on the bus, with its estimator and its front end."""

    def __init__(self, bench, bus, cell, antennas, limits=""):
        self.bench, self.cell, self.antennas = bench, cell, antennas
        self.block, self.settings = 0, {}
        (self.to_daemons, from_estimators), (to_front_ends, self.from_daemons) = bus
        self.stats_end = f"ipc://{bench.folder}/stats-{cell}"
        self.config = bench.folder / f"{cell}.conf"
        self.config.write_text(f"""cell = {cell}; array = {{ antennas = {antennas}; chains = 4; }};
            precoder = {{ noise = 0.01; {limits} }};
            sockets = {{ shared_bus = true; csi = "{from_estimators}"; out = ">{to_front_ends}";
                stats = "{self.stats_end}"; }};""")
        self.front_end = self.join()
        self.start()

    def prefix(self, kind):
        return b"HBF1" + kind + struct.pack("<H", self.cell)

    def join(self):
        front_end = self.bench.subscribe(self.from_daemons, self.prefix(b"BB  "))
        front_end.subscribe(self.prefix(b"RF  "))
        return front_end

    def start(self):
        self.daemon = self.bench.start("--config", self.config, program=os.environ["HBFD"])
        self.next("RF", after=max(self.settings, default=0))
        self.stats(lambda stats: stats["subscriptions"] >= 2 and stats["connections"]["csi"])
        self.estimator = self.bench.socket(zmq.XPUB)
        self.estimator.connect(self.to_daemons)
        awaited = {b"\x01" + self.prefix(kind) for kind in (b"CSI ", b"ECSI", b"COV ")}
        while awaited:
            awaited.discard(self.estimator.recv())

    def stats(self, condition=lambda stats: True):
        self.bench.stats = self.stats_end
        return self.bench.stats_when(condition)

    def send(self, kind, values, sizes, noise=0, epoch=0):
        self.block += kind != b"COV "
        payload = values.astype("<c8").tobytes()
        self.estimator.send(HEADER.pack(b"HBF1", kind, self.cell, 0, 0, self.block, 0, epoch,
                                        *sizes, 4, noise, 0, len(payload), 0) + payload)

    def serve(self, seed, subbands=2):
        """Steers and precodes, and checks that the weights separate this array's own users."""
        channel = rayleigh(seed + self.cell, 1, 2, self.antennas).repeat(subbands, axis=0)
        setting = self.steer(covariance_of(channel[:1]))
        weights = self.precode(channel)
        assert (weights.cell, weights.epoch) == (self.cell, setting.epoch)
        heard = abs(channel[0] @ self.radiated(weights)[0].T) ** 2
        assert heard.diagonal().min() > 100 * np.fliplr(heard).diagonal().max()
        return setting


def test_each_serves_its_own_cell_and_sees_nothing_of_the_other(bench, bus):
    # The second's frames are far above the largest that the first would take.
    small = Array(bench, bus, 1, 16, "max_users = 2; max_subbands = 2;")
    large = Array(bench, bus, 257, 64)
    for seed in range(3):
        large.serve(seed, subbands=2048)
        setting = small.serve(seed)
    small.send(b"ECSI", rayleigh(1, 2, 2, 4), (2, 2, 0), epoch=setting.epoch)
    assert small.next("BB").block == small.block

    for array, blocks in (small, 4), (large, 3):
        stats = array.stats()
        assert (stats["blocks_in"], stats["blocks_out"], stats["rejected"]) == (blocks, blocks, 0)
        assert stats["disconnects"]["csi"] == 0
        assert "warning" not in bench.stop(array.daemon)


def test_a_front_end_that_joins_late_is_greeted_with_the_setting(bench, bus):
    array, other = Array(bench, bus, 1, 16), Array(bench, bus, 2, 16)
    setting = array.serve(1)
    other.serve(1)
    before = array.stats()["subscriptions"]
    greeting = bench.decode(array.join().recv())
    assert (greeting.kind, greeting.cell, greeting.epoch) == ("RF", 1, setting.epoch)
    assert np.array_equal(greeting.payload, setting.payload)
    array.stats(lambda stats: stats["subscriptions"] > before)


def test_a_restart_of_one_does_not_disturb_the_other(bench, bus):
    steady, restarted = Array(bench, bus, 1, 16), Array(bench, bus, 2, 32)
    restarted.serve(1)
    steady.serve(1)
    restarted.daemon.kill()
    steady.serve(2)
    restarted.daemon.wait()
    steady.serve(3)
    restarted.start()
    steady.serve(4)
    restarted.serve(2)
    stats = steady.stats()
    assert (stats["blocks_out"], stats["blocks_missing"], stats["rejected"]) == (4, 0, 0)
    assert not any(stats["disconnects"][side] for side in ("csi", "out"))


def test_feed_reaches_its_cell_through_the_proxy(bench, bus):
    fed, other = Array(bench, bus, 1, 32), Array(bench, bus, 2, 32)
    done = bench.run("feed", "--csi", f">{fed.to_daemons}", "--out", fed.from_daemons, "--cell", 1,
                     "--blocks", 20, "--rate", 200)
    assert done.returncode == 0, done.stderr
    assert fed.stats(lambda stats: stats["block"] == 19)["rejected"] == 0
    assert other.stats()["blocks_in"] == 0


@pytest.mark.parametrize("source", ["simulator", "recording"])
def test_feed_waits_for_the_daemon_of_its_own_cell(bench, bus, source):
    other = Array(bench, bus, 2, 32)
    words = ["--cell", 1, "--blocks", 5]
    if source == "recording":
        words = [bench.folder / "run.hbfrec"]
        bench.subscribe(bench.csi)  # in the daemon's place
        recorder = bench.start("record", *words, "--csi", bench.csi, "--count", 5)
        live = bench.feed("--cell", 1, "--cov-every", 0)
        assert bench.finish(recorder).returncode == 0
        live.terminate()
        bench.finish(live)
    words = "feed", "--csi", f">{other.to_daemons}", *words
    done = bench.run(*words, "--timeout", 0.5)
    assert done.returncode == 1 and "no daemon subscribed" in done.stderr

    feed = bench.start(*words, "--timeout", PATIENCE_S)
    late = Array(bench, bus, 1, 32)
    assert bench.finish(feed).returncode == 0
    late.stats(lambda stats: stats["blocks_in"] == 5)


def test_the_python_estimator_waits_for_the_daemon_of_its_own_cell(bench, bus):
    other, channel = Array(bench, bus, 2, 32), rayleigh(1, 2, 32)
    with (hbf.FrontEnd(other.from_daemons, cell=1, timeout=PATIENCE_S) as front_end,
          hbf.Estimator(f">{other.to_daemons}", cell=2, timeout=PATIENCE_S) as estimator):
        estimator.wait_for_subscriber()
        estimator.cell, estimator.timeout = 1, 0.3
        for wait in estimator.wait_for_subscriber, lambda: estimator.send_csi(channel):
            with pytest.raises(hbf.Timeout, match="Others subscribed"):
                wait()

        Array(bench, bus, 1, 32)
        estimator.timeout = PATIENCE_S
        front_end.wait_until_subscribed()
        assert estimator.send_csi(channel).time_ns == front_end.receive().time_ns


def test_on_a_link_of_its_own_a_wrong_cell_is_named(bench):
    daemon = bench.daemon(more="cell = 3;")
    Link(bench).send(b"CSI ", rayleigh(1, 1, 2, 32), (1, 2, 32))
    bench.stats_when(lambda stats: stats["rejected_by_reason"]["cell"])
    assert "cell 3, not 0; if arrays share this link, set sockets.shared_bus" in bench.stop(daemon)


def test_a_gnuradio_stream_is_selected_by_its_key(bench):
    bench.daemon(sockets="shared_bus = true;",
                 more='input = { format = "gr-stream"; users = 2; key = "north"; };')
    link = Link(bench)
    bench.until(lambda: link.estimator.recv() == b"\x01north", pause=0)
    for key in b"south", b"north":
        link.estimator.send_multipart([key, rayleigh(1, 2, 32).astype("<c8").tobytes()])
    link.next("BB")
    stats = bench.stats_when(lambda stats: True)
    assert (stats["blocks_in"], stats["rejected"]) == (1, 0)


@pytest.mark.parametrize("form", ["gr-stream", "gr-pdu"])
def test_input_that_no_prefix_selects_cannot_share_a_bus(bench, form):
    done = bench.finish(bench.daemon(sockets="shared_bus = true;",
                                     more=f'input = {{ format = "{form}"; users = 2; }};'))
    assert done.returncode == 78 and "sockets.shared_bus: nothing would select" in done.stderr
