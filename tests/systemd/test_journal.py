"""Priorities on the log's lines, for the journal and for nothing else."""

import os
import signal
import socket

import pytest

from conftest import Link


def log_through_socket(bench, name):
    """The lines of a start, a refusal and a reload that quotes a hostile path."""
    journal, stream = socket.socketpair()
    with journal:
        with stream:
            own = os.fstat(stream.fileno())
            daemon = bench.daemon(stderr=stream, env=os.environ | {
                "JOURNAL_STREAM": name.format(device=own.st_dev, inode=own.st_ino)})
        Link(bench).estimator.send(b"junk")
        bench.stats_when(lambda stats: stats["rejected"])
        bench.configure(more='calibration = { table = "a\\n<0>forged\\r<1>"; };')
        daemon.send_signal(signal.SIGHUP)
        bench.stats_when(lambda stats: stats["reloads_refused"])
        bench.stop(daemon)
        return journal.makefile().read().splitlines()


def test_each_line_has_its_own_priority_and_no_forged_one(bench):
    lines = log_through_socket(bench, "{device}:{inode}")
    assert {line[:3] for line in lines} == {"<3>", "<4>", "<6>"}
    for start, text in (("<6>version", "cell 0"), ("<4>warning: ", "refused a frame"),
                        ("<3>error: ", r"a\x0a<0>forged\x0d<1>")):
        assert any(line.startswith(start) and text in line for line in lines), lines


@pytest.mark.parametrize("name", ["{device}:{inode}0", "1{device}:{inode}", ""])
def test_an_inherited_variable_changes_nothing(bench, name):
    assert {line[:6] for line in log_through_socket(bench, name)} == {"hbfd: "}
