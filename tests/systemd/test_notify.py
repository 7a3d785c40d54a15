"""The notify protocol, on a real socket."""

import contextlib
import os
import re
import signal
import socket
import time

import numpy as np
import pytest

from conftest import Link, rayleigh
from manager import Manager, block_thread

IDLE = "STATUS=cell 0: waiting, 0 blocks/s, 0 refused"


@pytest.fixture
def manager(bench):
    return Manager(bench)


def test_it_is_ready_with_its_sockets_and_threads_and_says_when_it_stops(bench, manager):
    daemon = manager.daemon()
    assert manager.hear("READY=1") == [IDLE, "READY=1"]
    assert (bench.folder / "o").is_socket() and (bench.folder / "s").is_socket()
    assert block_thread(daemon.pid)
    assert "warning" not in bench.stop(daemon)
    assert sorted(manager.hear("ST") + manager.hear("ST")) == ["STATUS=stopped", "STOPPING=1"]


def test_the_status_follows_the_traffic(bench, manager):
    manager.daemon(more="input = { stale_s = 2; };")
    link = Link(bench)
    link.estimator.send(b"junk")
    link.precode(rayleigh(1, 1, 4, 32))
    bench.until(lambda: link.precode(rayleigh(1, 1, 4, 32)) and not manager.is_quiet()
                and re.fullmatch(r"STATUS=cell 0: serving, [1-9]\d* blocks/s, 1 refused",
                                 manager.hear("")[0]))
    manager.hear("STATUS=cell 0: stale, 0 blocks/s, 1 refused")


def test_a_reload_ends_in_ready_and_the_status_tells_how_it_went(bench, manager):
    def reload(**settings):
        bench.configure(**settings)
        before_us = time.monotonic_ns() // 1000
        daemon.send_signal(signal.SIGHUP)
        reloading, clock, status, _ = manager.hear("READY=1")
        assert reloading == "RELOADING=1"
        assert before_us <= int(clock.removeprefix("MONOTONIC_USEC=")) <= time.monotonic() * 1e6
        return status

    daemon = manager.daemon()
    manager.hear("READY=1")
    assert reload(analog="rounds = -1;").startswith(
        f"{IDLE}; reload failed: {bench.folder}/hbfd.conf:2: analog.rounds: bad value")
    assert reload(antennas=16) == f"{IDLE}; needs a restart"
    assert reload(analog="rounds = 3;") == IDLE


@pytest.mark.parametrize("settings, status, cause", [
    ({"antennas": 0}, 78, "array.antennas: bad value"),
    ({"more": 'calibration = { table = "absent.csv"; };'}, 78, "absent.csv"),
    ({"more": 'security = { key_file = "a\\nREADY=1\\xff"; allowed_file = "b"; };'}, 78,
     r"a\x0aREADY=1\xff"),
    ({"more": f'calibration = {{ table = "{"ä" * 450}"; }};'}, 78, "ää"),
    ({}, 1, "sockets.out: cannot bind")], ids=range(5))
def test_a_failed_start_gives_its_cause_and_says_whether_to_try_again(bench, manager, settings,
                                                                      status, cause):
    (bench.folder / "o").write_text("in the way")
    assert bench.finish(manager.daemon(**settings)).returncode == status
    [line] = manager.hear("STATUS=failed: ")
    assert cause in line and not manager.heard and manager.is_quiet()


def test_a_check_tells_the_manager_nothing(bench, manager):
    for antennas, status in (32, 0), (0, 1):
        done = bench.run("--check", "--config", bench.configure(antennas),
                         program=os.environ["HBFD"], env=manager.environment)
        assert done.returncode == status and manager.is_quiet()


def fill(manager):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as other:
        other.setblocking(False)
        with contextlib.suppress(BlockingIOError):
            other.sendto(b"FILLER=1", manager.path)
            return True


@pytest.mark.parametrize("recovers", [False, True])
def test_a_manager_that_does_not_read_holds_nothing_up(bench, manager, recovers):
    bench.until(lambda: not fill(manager), pause=0)
    daemon = manager.daemon()
    Link(bench).precode(rayleigh(1, 1, 4, 32))
    for count in 1, 2:
        daemon.send_signal(signal.SIGHUP)
        bench.stats_when(lambda stats: stats["reloads"] == count)
    if recovers:
        assert "RELOADING=1" in manager.hear("READY=1")
    bench.stop(daemon)


def test_a_manager_that_has_gone_gets_one_warning(bench, manager):
    manager.socket.close()
    daemon = manager.daemon()
    bench.stats_when(lambda stats: True)
    assert bench.stop(daemon).count("warning: cannot notify the service manager") == 1


@pytest.mark.parametrize("configured, used", [("", "given"), ("own", "own")])
def test_beams_go_to_the_units_folder_unless_the_file_names_one(bench, configured, used):
    daemon = bench.daemon(more=f'state = {{ directory = "{configured}"; }};', env=os.environ | {
        "STATE_DIRECTORY": f"{bench.folder}/given:{bench.folder}/second"})
    Link(bench).steer(np.eye(32))
    bench.stop(daemon)
    assert list(bench.folder.rglob("*.state")) == [bench.folder / used / "cell-0.state"]
