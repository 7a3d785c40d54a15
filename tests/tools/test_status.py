"""hbf status against the real daemon."""

import fcntl
import json
import os
import pty
import re
import select
import signal
import struct
import termios

import pytest
from conftest import PATIENCE_S, Link, rayleigh

NEVER_STALE = "input = { stale_s = 1000; };"


def status(bench, *words, **options):
    return bench.start("status", "--stats", bench.stats, *words, **options)


def test_the_page_and_the_json_agree_with_the_daemon(bench):
    bench.daemon(more=NEVER_STALE, precoder="budget_us = 7000000;")
    assert bench.finish(bench.feed("--blocks", 20, "--users", 3)).returncode == 0
    stats = bench.stats_when(lambda stats: stats["block"] == 19 and stats["settings"] == 1)
    printed = json.loads(bench.finish(status(bench, "--timeout", 60, "--json")).stdout)
    assert printed.keys() == stats.keys() and printed["blocks_in"] == 20

    page = bench.finish(status(bench, "--timeout", 60)).stdout
    assert f"20 in, {stats['blocks_out']} out, {stats['blocks_skipped']} skipped" in page
    assert f"kernel {stats['kernel']}" in page and "7000000 us, passed by 0" in page
    assert len(re.search(r"SINR, dB(.*)", page)[1].split()) == 3
    assert "-" not in re.split("[ ,:\n]", page), "every key on the page has a value"
    assert "warning" not in page


def test_the_exit_status_is_its_health(bench):
    done = bench.finish(status(bench, "--timeout", 0.05))
    assert done.returncode == 1 and "is hbfd running?" in done.stderr
    daemon = bench.daemon(more=NEVER_STALE)
    assert bench.finish(status(bench, "--timeout", 60)).returncode == 3
    Link(bench).precode(rayleigh(1, 1, 2, 32))
    assert bench.finish(status(bench, "--timeout", 60)).returncode == 0
    bench.configure(more="input = { stale_s = 0.001; };", chains=5)
    daemon.send_signal(signal.SIGHUP)
    bench.stats_when(lambda stats: stats["state"] == "stale")
    done = bench.finish(status(bench, "--timeout", 60))
    assert done.returncode == 4 and ": stale," in done.stdout and "for a restart" in done.stdout


def test_wait_outlasts_a_daemon_that_is_absent_and_then_idle(bench):
    assert bench.finish(status(bench, "--wait", "--timeout", 0.05)).returncode == 1
    waiter = status(bench, "--wait", "--json")
    assert "still waiting: no answer" in waiter.stderr.readline()
    bench.daemon(more=NEVER_STALE)
    link = Link(bench)
    assert bench.finish(status(bench, "--wait", "--timeout", 2)).returncode == 3
    assert waiter.poll() is None
    link.precode(rayleigh(1, 1, 2, 32))
    done = bench.finish(waiter)
    assert done.returncode == 0 and json.loads(done.stdout)["blocks_out"] == 1


def test_a_watch_into_a_pipe_gives_a_line_of_json_each_time(bench):
    bench.daemon()
    done = bench.finish(status(bench, "--watch", "--json", "--count", 3, "--interval", 0.01,
                               "--timeout", 60))
    uptimes = [json.loads(line)["uptime_s"] for line in done.stdout.splitlines()]
    assert done.returncode == 3 and len(uptimes) == 3 and uptimes == sorted(set(uptimes))


def test_a_watch_fits_its_terminal_and_follows_a_restart(bench):
    rows, columns = 12, 50
    reader, terminal = pty.openpty()
    fcntl.ioctl(terminal, termios.TIOCSWINSZ, struct.pack("4H", rows, columns, 0, 0))
    daemon = bench.daemon()
    watch = status(bench, "--watch", "--interval", 0.05, "--timeout", 0.5, stdout=terminal,
                   env=os.environ | {"TERM": "xterm"})

    def next_view():
        text = b""
        while not text.endswith(b"\033[J"):
            assert select.select([reader], [], [], PATIENCE_S)[0]
            text += os.read(reader, 1)
        assert text.startswith(b"\033[H")
        lines = re.sub(r"\033\[\d?[HJK]", "", text.decode()).splitlines()
        assert len(lines) < rows and max(map(len, lines)) <= columns
        return " ".join(lines)

    bench.until(lambda: ": waiting," in next_view(), 0)
    feed = bench.feed("--rate", 200, "--blocks", 200 * PATIENCE_S)
    bench.until(lambda: re.search(r"each second  [1-9]\d* served.*: serving,", next_view()), 0)
    feed.kill()
    bench.stop(daemon)
    bench.until(lambda: "gone: no answer" in next_view(), 0)
    bench.daemon(antennas=8)
    first = bench.until(lambda: "8 antennas" in (view := next_view()) and view, 0)
    assert "each second  -" in first
    watch.send_signal(signal.SIGINT)
    assert bench.finish(watch).returncode == 0
    os.close(reader)
    os.close(terminal)


@pytest.mark.parametrize("words", [["--watch", "--wait"], ["--count", 2], ["--interval", 1]])
def test_flags_that_do_not_go_together(bench, words):
    done = bench.finish(status(bench, *words))
    assert done.returncode == 2 and "--watch" in done.stderr
