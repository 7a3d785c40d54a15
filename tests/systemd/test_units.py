"""The units as systemd-analyze sees them, and their filters against what the daemon does."""

import functools
import os
import re
import signal
import subprocess

import pytest

from conftest import PATIENCE_S
from manager import BUILD, Manager, install_units
from support.network import free_endpoints

UNITS = ["hbfd@.service", "hbf-monitor.service"]


def analyze(*words):
    return subprocess.run(["systemd-analyze", "--no-pager", *words], capture_output=True, text=True,
                          timeout=PATIENCE_S)


@pytest.fixture(scope="module")
def units(tmp_path_factory):
    return install_units(tmp_path_factory.mktemp("root"), BUILD)


@pytest.mark.parametrize("name", UNITS)
def test_it_verifies_without_a_word(units, name):
    done = analyze("verify", "--man=no", units / name)
    assert (done.returncode, done.stdout + done.stderr) == (0, "")


@pytest.mark.parametrize("name", UNITS)
def test_its_exposure_is_low(units, name):
    report = analyze("security", "--offline=true", units / name).stdout
    assert float(re.search(r"Overall exposure level for \S+ (\d+\.\d)", report)[1]) <= 2.5, report


@functools.cache
def calls_of(name):
    if not name.startswith("@"):
        return {name}
    members = re.findall(r"^ +([@\w-]+)$", analyze("syscall-filter", name).stdout, re.M)
    assert members
    return set().union(*map(calls_of, members))


def allowed_calls(unit):
    allowed = set()
    for denies, names in re.findall(r"^SystemCallFilter=(~?)(.*)", unit, re.M):
        calls = set().union(*map(calls_of, names.split()))
        allowed = allowed - calls if denies else allowed | calls
    return allowed


def trace_a_life(bench):
    """Start, real time, locked memory, workers, keys, saving, reload and stop."""
    bench.csi, bench.stats = free_endpoints(2)
    bench.run("keygen", bench.folder / "d")
    keys = "--key", bench.folder / "d.key", "--daemon-key", bench.folder / "d.pub"
    manager, trace = Manager(bench, WATCHDOG_USEC="9000000"), bench.folder / "trace"
    tracer = manager.daemon(
        through=["strace", "-f", "-qq", "-o", trace], sockets=f'ipc_group = "{os.getgid()}";',
        more=f"""security = {{ key_file = "d.key"; allowed_file = "d.pub"; }};
            state = {{ directory = "state"; }};
            realtime = {{ priority = 1; lock_memory = true; workers = 1;
                block_cpus = [{min(os.sched_getaffinity(0))}]; }};""")
    manager.hear("READY=1")
    with open(f"/proc/{tracer.pid}/task/{tracer.pid}/children") as children:
        daemon = int(children.read())
    try:
        fed = bench.finish(bench.feed("--blocks", 5, "--subbands", 1024, "--rate", 50, *keys))
        assert fed.returncode == 0, fed.stderr
        manager.hear("WATCHDOG=1")
        bench.until(lambda: (bench.folder / "state/cell-0.state").exists())
        assert "hbfd" in bench.run("status", "--stats", bench.stats, *keys).stdout
        os.kill(daemon, signal.SIGHUP)
        manager.hear("READY=1")
    finally:
        os.kill(daemon, signal.SIGTERM)
    assert bench.finish(tracer).returncode == 0
    return trace.read_text()


def test_the_daemon_does_nothing_that_its_unit_forbids(bench, units):
    unit, trace = (units / "hbfd@.service").read_text(), trace_a_life(bench)
    used = set(re.findall(r"^\d+ +(\w+)\(", trace, re.M))
    assert {"sched_setscheduler", "sched_setaffinity", "mlockall", "fsync", "sendmsg"} <= used
    allowed = allowed_calls(unit)
    assert used - allowed == set() and not {"mount", "setuid", "ptrace"} & allowed

    families = set(re.findall(r"socket(?:pair)?\((AF_\w+)", trace))
    assert {"AF_UNIX", "AF_INET", "AF_NETLINK"} <= families
    assert families <= set(re.search("^RestrictAddressFamilies=(.*)", unit, re.M)[1].split())
    assert not re.search(r"PROT_WRITE\|PROT_EXEC|mprotect\(.*PROT_EXEC", trace)
