"""The watchdog is fed while the block thread is alive, and only then."""

import signal

import pytest

from conftest import Link, rayleigh
from manager import Manager, block_thread, frozen

FEED = "WATCHDOG=1"


@pytest.fixture
def manager(bench):
    return Manager(bench, WATCHDOG_USEC="2000000")


def starves_while_frozen(bench, manager, daemon):
    with frozen(block_thread(daemon.pid)):
        manager.hear("STATUS=cell 0: stuck")
        # The control thread works on, for longer than several feeds would take.
        since_s = bench.stats_when(lambda stats: True)["uptime_s"]
        bench.stats_when(lambda stats: stats["uptime_s"] > since_s + 1)
        daemon.send_signal(signal.SIGHUP)
        assert FEED not in manager.hear("READY=1")
    manager.hear(FEED)


def test_an_idle_daemon_feeds_it_until_its_block_thread_alone_is_frozen(bench, manager):
    daemon = manager.daemon()
    assert not any("stuck" in line for _ in range(4) for line in manager.hear(FEED))
    starves_while_frozen(bench, manager, daemon)
    manager.hear("STATUS=cell 0: waiting")
    assert bench.stop(daemon).count("warning: the block thread has shown no life") == 1


def test_a_block_that_outlasts_it_is_fed_for_unless_it_is_frozen(bench, manager):
    daemon = manager.daemon(chains=32, precoder=f"draws = 1024; error_variance = {[0.1] * 32};")
    channel = rayleigh(1, 1024, 32, 32)
    link = Link(bench)
    link.send(b"CSI ", channel, channel.shape)
    assert not any("stuck" in line for _ in range(14) for line in manager.hear(FEED))
    starves_while_frozen(bench, manager, daemon)
    assert bench.stats_when(lambda stats: True)["blocks_in"] == 0  # it is still at that block


def test_another_processes_watchdog_is_left_alone(bench):
    manager = Manager(bench, WATCHDOG_USEC="2000000", WATCHDOG_PID="1")
    manager.daemon()
    Link(bench).estimator.send(b"junk")
    assert FEED not in manager.hear("STATUS=cell 0: waiting, 0 blocks/s, 1 refused")


def test_one_too_short_for_an_idle_daemon_gets_a_warning(bench):
    manager = Manager(bench, WATCHDOG_USEC="1000000")
    daemon = manager.daemon()
    manager.hear("READY=1")
    assert "warning: WatchdogSec is below 2 s" in bench.stop(daemon)
