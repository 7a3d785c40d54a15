"""hbf demo: what it reports, and that it leaves nothing behind."""

import contextlib
import os
import pathlib
import pty
import re
import shutil
import signal
import subprocess

import pytest


@pytest.fixture
def scratch(bench):
    """The demo's TMPDIR, with a name that must be escaped in a configuration."""
    folder = bench.folder / 'a "b\\'
    folder.mkdir()
    yield folder
    assert not list(folder.iterdir()) and not daemons_in(folder)


def daemons_in(folder):
    found = []
    for path in pathlib.Path("/proc").glob("[0-9]*/cmdline"):
        with contextlib.suppress(OSError):
            if bytes(folder) in path.read_bytes():
                found.append(int(path.parent.name))
    return found


def environment(scratch, **more):
    return {**os.environ, "TMPDIR": str(scratch), **more}


def start_and_await_scores(bench, scratch):
    demo = bench.start("demo", "--seconds", 100, env=environment(scratch), start_new_session=True)
    assert any("sum rate" in line for line in demo.stdout)
    return demo


def test_the_link_comes_close_to_the_bound(bench, scratch):
    done = bench.run("demo", "--blocks", 200, "--modulation", "qam16", env=environment(scratch))
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.isascii() and "\x1b" not in done.stdout
    assert max(map(len, done.stdout.splitlines())) < 80
    users = re.findall(r"(\S+) dB +\S+% +\d+ +(\S+) +\d+%", done.stdout)
    assert len(users) == 4 and all(float(sinr) > 15 and float(ber) < 0.01 for sinr, ber in users)
    assert 80 < float(re.search(r"(\S+)% of fully digital", done.stdout)[1]) < 101
    assert int(re.search(r"(\d+) new settings", done.stdout)[1]) > 1
    assert "over 200 blocks" in done.stdout and "0 skipped, 0 refused" in done.stdout


def test_more_users_than_chains_are_not_all_served(bench, scratch):
    done = bench.run("demo", "--blocks", 20, "--users", 6, "--chains", 2, "--connection", "dynamic",
                     env=environment(scratch))
    served = [int(share) for share in re.findall(r"(\d+)%\n", done.stdout)]
    assert done.returncode == 0 and "nan" not in done.stdout
    assert len(served) == 6 and 100 <= sum(served) < 400


def test_a_terminal_gets_a_panel_that_redraws(scratch):
    screen, terminal = pty.openpty()
    with subprocess.Popen([os.environ["HBF"], "demo", "--seconds", "100"], stdout=terminal,
                          env=environment(scratch, TERM="xterm")) as demo:
        os.close(terminal)
        shown = b""
        while not re.search(rb"\x1b\[\d+A", shown):
            shown += os.read(screen, 4096)
        demo.terminate()
        with contextlib.suppress(OSError):
            while os.read(screen, 4096):
                pass
    os.close(screen)
    panel, rise = re.search(rb"(\S*  user .*?)\x1b\[(\d+)A", shown, re.S).groups()
    assert demo.returncode == 0 and panel.count(b"\n") == int(rise)


def test_ctrl_c_ends_it_with_the_results_so_far(bench, scratch):
    demo = start_and_await_scores(bench, scratch)
    os.killpg(demo.pid, signal.SIGINT)
    assert "of fully digital" in demo.stdout.read()
    assert bench.finish(demo).returncode == 0


def test_a_daemon_that_dies_is_a_failure(bench, scratch):
    demo = start_and_await_scores(bench, scratch)
    daemon, = daemons_in(scratch)
    os.kill(daemon, signal.SIGKILL)
    done = bench.finish(demo)
    assert done.returncode == 1 and "hbfd ended early, with signal 9" in done.stderr


def test_a_daemon_that_cannot_start_has_its_say(bench, scratch):
    done = bench.run("demo", env=environment(scratch, HBF_KERNEL="abacus"))
    assert done.returncode == 1 and "hbfd: error:" in done.stderr


def test_hbfd_is_sought_on_the_path(bench, scratch):
    alone = shutil.copy(os.environ["HBF"], bench.folder)
    done = bench.run("demo", program=alone, env=environment(scratch, PATH=str(bench.folder)))
    assert done.returncode == 1 and "cannot start hbfd" in done.stderr
    found = environment(scratch, PATH=os.path.dirname(os.environ["HBFD"]))
    assert bench.run("demo", "--blocks", 1, program=alone, env=found).returncode == 0
