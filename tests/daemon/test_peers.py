"""Peers that start late, are killed, or fall silent."""

import itertools
import pathlib
import sys

import pytest
import zmq
from support.network import free_endpoints, silence

PARTS = ("estimator", "daemon", "front end")
STEERS_AT_ONCE = "realtime = { analog_yields = false; };"


def use(bench, transport):
    if transport == "tcp":
        bench.csi, bench.out, bench.stats = free_endpoints(3)


def has_socket(process):
    """ZeroMQ starts its threads with its first socket."""
    try:
        return any(name.read_text().startswith("ZMQbg")
                   for name in pathlib.Path(f"/proc/{process.pid}/task").glob("*/comm"))
    except (FileNotFoundError, ProcessLookupError):  # a thread ended during the look
        return False


class Station:
    """The three programs, each in a process."""

    def __init__(self, bench):
        self.bench, self.running = bench, {}

    def start(self, part):
        bench = self.bench
        self.running[part] = process = {
            "estimator": lambda: bench.feed("--antennas", 8, "--users", 2, "--subbands", 2,
                                            "--rate", 200, "--cov-every", 4),
            "daemon": lambda: bench.daemon(8, chains=2, more=STEERS_AT_ONCE),
            "front end": lambda: bench.start("watch", "--out", bench.out)}[part]()
        bench.until(lambda: has_socket(process))

    def kill(self, part):
        self.running[part].kill()
        self.running[part].wait()

    def await_weights(self):
        """For a setting that is newer than this call, and so for CSI that is."""
        known = self.bench.stats_when(bool)["epoch"]
        settings = set()
        for line in self.running["front end"].stdout:
            _, kind, *fields = line.split()
            epoch = int(dict(field.split("=") for field in fields if "=" in field)["epoch"])
            if kind == "RF":
                settings.add(epoch)
            elif epoch > known and epoch in settings:
                return
        pytest.fail("the front end has ended")


@pytest.mark.parametrize("transport", ["ipc", "tcp"])
@pytest.mark.parametrize("order", itertools.permutations(PARTS), ids=", ".join)
def test_they_start_in_any_order(bench, transport, order):
    use(bench, transport)
    station = Station(bench)
    for part in order:
        station.start(part)
    station.await_weights()


@pytest.mark.parametrize("transport", ["ipc", "tcp"])
def test_each_may_be_killed_and_started_again(bench, transport):
    use(bench, transport)
    station = Station(bench)
    for part in PARTS:
        station.start(part)
    station.await_weights()
    for part in PARTS:
        station.kill(part)
        station.start(part)
        station.await_weights()
    assert bench.stats_when(bool)["rejected"] == 0


def connection_of(socket):
    return socket.recv(copy=False).get(zmq.SRCFD)


def test_heartbeats_find_silent_peers_and_spare_idle_ones(bench):
    use(bench, "tcp")
    daemon = bench.daemon(8, chains=2, sockets="heartbeat_s = 1; peer_timeout_s = 1;")
    estimator = bench.socket(zmq.XPUB)
    estimator.bind(bench.csi)
    asker, idle_asker = bench.socket(zmq.REQ), bench.socket(zmq.REQ)
    for each in (idle_asker, asker):
        each.connect(bench.stats)
        each.send(b"stats")
    idle_asker.recv()
    bench.subscribe(bench.out, b"nothing")
    front_end = bench.subscribe(bench.out)
    for each in (estimator, asker, front_end):
        silence(connection_of(each))

    stats = bench.stats_when(lambda stats: min(stats["disconnects"].values()) > 0)
    assert stats["disconnects"] == {"csi": 1, "out": 1, "stats": 1} and stats["rejected"] == 0
    bench.stats_when(lambda stats: stats["connections"]["csi"] == stats["connections"]["out"] == 1)
    assert f"lost the connection to {bench.csi}" in bench.stop(daemon)


@pytest.mark.parametrize("program", ["hbf", "python"])
def test_the_tools_and_the_python_client_probe_the_daemon(bench, program):
    use(bench, "tcp")
    bench.daemon(8, chains=2)
    if program == "hbf":
        bench.start("watch", "--out", bench.out)
    else:
        bench.start("-B", "-c", "import sys, time, zmq, hbf.sockets\n"
                    "link = hbf.sockets.Link(zmq.SUB, sys.argv[1], binds=False)\n"
                    "time.sleep(60)", bench.out, program=sys.executable,
                    cwd=pathlib.Path(__file__).parents[2] / "proto/python")
    to_daemon, keepalive_timer = f"0100007F:{int(bench.out.split(':')[-1]):04X}", "02:"
    bench.until(lambda: any(
        row[2] == to_daemon and row[5].startswith(keepalive_timer)
        for row in map(str.split, pathlib.Path("/proc/net/tcp").read_text().splitlines())))


@pytest.mark.parametrize("transport", ["ipc", "tcp"])
def test_an_estimator_may_be_killed_while_its_queue_is_full(bench, transport):
    use(bench, transport)
    daemon = bench.daemon(32, precoder="draws = 256; error_variance = [0.1];",
                          sockets="csi_queue = 2;")
    flood = bench.feed("--rate", 0, "--cov-every", 0)
    bench.stats_when(lambda stats: stats["blocks_skipped"] > 0)
    flood.kill()
    bench.stats_when(lambda stats: stats["disconnects"]["csi"] == 1)
    assert bench.finish(bench.feed("--blocks", 1)).returncode == 0
    assert bench.stats_when(lambda stats: stats["estimator_restarts"] == 1)["rejected"] == 0
    bench.stop(daemon)
