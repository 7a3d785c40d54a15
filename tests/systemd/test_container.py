"""The units under a real systemd."""

import json
import os
import pathlib
import re
import resource

import numpy as np
import pytest

from container import booted
from manager import block_thread, frozen

NORTH, SOUTH, MONITOR = "hbfd@north", "hbfd@south", "hbf-monitor"


@pytest.fixture
def host(bench):
    with booted(bench) as container:
        yield container


def configure(host, name, more="", antennas=32, sockets=""):
    (host.root / f"etc/hbf/{name}.conf").write_text(f"""
        array = {{ antennas = {antennas}; chains = 4; }}; precoder = {{ noise = 0.1; }}; {more}
        sockets = {{ csi = "@ipc://csi"; out = "ipc://out"; stats = "ipc://stats"; {sockets} }};""")


def amend(host, unit, settings):
    folder = host.root / f"etc/systemd/system/{unit}.service.d"
    folder.mkdir()
    (folder / "override.conf").write_text(f"[Service]\n{settings}\n")
    host.run("systemctl", "daemon-reload")


def stats(host, name, *keys):
    return json.loads(host.run("hbf", "status", "--json", "--stats", f"ipc:///run/hbf/{name}/stats",
                               *keys, check=False).stdout)


def serve(bench, host, name, *keys, cell=0):
    before = stats(host, name, *keys)
    host.run("hbf", "feed", "--csi", f">ipc:///run/hbf/{name}/csi", "--cell", cell, "--blocks", 5,
             "--rate", 100, *keys)
    bench.until(lambda: all(stats(host, name, *keys)[key] > before[key]
                            for key in ("blocks_out", "settings")))


def codes(bench, host, name):
    with bench.subscribe(f"ipc://{host.root}/run/hbf/{name}/out", b"HBF1RF") as front_end:
        return bench.decode(front_end.recv()).payload


def status_of(pid):
    return dict(re.findall(r"(\w+):\s+(\S+)", pathlib.Path(f"/proc/{pid}/status").read_text()))


def test_it_serves_confined_and_reloads(bench, host):
    configure(host, "north", "input = { stale_s = 1000; };")
    host.run("systemctl", "start", NORTH)
    assert host.show(NORTH, "StatusText") == "cell 0: waiting, 0 blocks/s, 0 refused"
    pid = host.host_pid(NORTH)
    status = status_of(pid)
    assert status["Uid"] != "0" and int(status["CapBnd"], 16) == 0 and status["NoNewPrivs"] == "1"
    assert int(status["Seccomp_filters"]) > int(status_of(host.pid)["Seccomp_filters"])
    serve(bench, host, "north")
    bench.until(lambda: "serving" in host.show(NORTH, "StatusText"))

    configure(host, "north", 'calibration = { table = "a\\n<0>forged"; };')
    assert host.run("systemctl", "reload", NORTH, check=False).returncode != 0
    bench.until(lambda: "; reload failed: " in host.show(NORTH, "StatusText"))
    configure(host, "north", antennas=16)
    host.run("systemctl", "reload", NORTH)
    bench.until(lambda: host.show(NORTH, "StatusText").endswith(" refused; needs a restart"))
    bench.until(lambda: host.show(NORTH, "ActiveState") == "active")
    serve(bench, host, "north")
    assert host.host_pid(NORTH) == pid

    host.run("systemctl", "stop", NORTH)
    assert (host.show(NORTH, "ActiveState"), host.show(NORTH, "Result")) == ("inactive", "success")
    bench.until(lambda: (6, "reloaded /etc/hbf/north.conf") in host.journal(NORTH))
    lines = host.journal(NORTH)
    assert {level for level, text in lines if "forged" in text} == {3}
    assert {level for level, text in lines if "needs a restart" in text} == {4}
    assert not any("antennas = " in text for _, text in lines)  # the check's printout


def test_a_bad_file_fails_once_and_says_why(bench, host):
    configure(host, "north", antennas=0)
    assert host.run("systemctl", "start", NORTH, check=False).returncode != 0
    assert (host.show(NORTH, "SubState"), host.show(NORTH, "NRestarts")) == ("failed", "0")
    assert host.show(NORTH, "StatusText").startswith("failed: /etc/hbf/north.conf:2: array.ant")


def test_the_watchdog_restarts_one_of_two_with_its_beams(bench, host):
    configure(host, "north", "state = { period_s = 0.01; };")
    configure(host, "south", "cell = 1;")
    amend(host, NORTH, "WatchdogSec=4")
    host.run("systemctl", "start", NORTH, SOUTH)
    spread = codes(bench, host, "north")
    serve(bench, host, "north")
    steered = codes(bench, host, "north")
    assert not np.array_equal(steered, spread)
    bench.until(lambda: stats(host, "north")["saves"])
    assert (host.root / "var/lib/hbf/north/cell-0.state").exists()

    with frozen(block_thread(host.host_pid(NORTH))):
        bench.until(lambda: any("Watchdog timeout" in text for _, text in host.journal(NORTH)), 0.2)
    bench.until(lambda: (host.show(NORTH, "NRestarts"), host.show(NORTH, "SubState"))
                == ("1", "running"), 0.2)
    assert np.array_equal(codes(bench, host, "north"), steered)

    (host.root / "run/hbf/north/a-peers-file").touch()
    host.run("systemctl", "stop", NORTH)
    assert os.listdir(host.root / "run/hbf/north") == ["a-peers-file"]
    serve(bench, host, "south", cell=1)
    assert host.show(SOUTH, "NRestarts") == "0"


def test_the_hardening_leaves_room_for_real_time_keys_and_a_group(bench, host):
    # A container cannot have higher limits than its host lets it set. Capabilities then stand in.
    configure(host, "north", sockets='ipc_group = "hbf-monitor";', more="""
        realtime = { priority = 10; lock_memory = true; workers = 1; };
        security = { key_file = "north.key"; allowed_file = "north.pub"; };""")
    highest = resource.prlimit(host.pid, resource.RLIMIT_RTPRIO)[1]
    may_raise = int(status_of(host.pid)["CapEff"], 16) >> 24 & 1  # CAP_SYS_RESOURCE
    stand_ins = "" if may_raise or highest >= 99 else "CAP_SYS_NICE CAP_IPC_LOCK"
    amend(host, NORTH, f"SupplementaryGroups=hbf-monitor\nCapabilityBoundingSet={stand_ins}\n"
                       f"AmbientCapabilities={stand_ins}")
    assert [host.show(NORTH, f"Limit{name}") for name in ("RTPRIO", "MEMLOCK")] == [
        "99", "infinity"]
    host.run("hbf", "keygen", "/etc/hbf/north")
    host.run("chown", "hbf", "/etc/hbf/north.key")
    host.run("systemctl", "start", NORTH)
    serve(bench, host, "north", "--key", "/etc/hbf/north.key", "--daemon-key", "/etc/hbf/north.pub")

    pid = host.host_pid(NORTH)
    assert os.sched_getscheduler(int(block_thread(pid).name)) == os.SCHED_FIFO, host.journal(NORTH)
    assert int(status_of(pid)["VmLck"]) > 0, host.journal(NORTH)
    assert host.run("stat", "--format=%U %G %a", "/run/hbf/north/out").stdout == (
        "hbf hbf-monitor 660\n")
    assert min(level for level, _ in host.journal(NORTH)) > 4


def test_a_tcp_port_is_bound_and_a_second_claim_on_it_is_explained(bench, host):
    for name in "north", "south":
        (host.root / f"etc/hbf/{name}.conf").write_text(
            "array = { antennas = 32; chains = 4; }; precoder = { noise = 0.1; };")
    host.run("systemctl", "start", NORTH)
    host.run("hbf", "feed", "--blocks", 3)
    assert host.run("systemctl", "start", SOUTH, check=False).returncode != 0
    bench.until(lambda: "failed: sockets.stats: cannot bind" in host.show(SOUTH, "StatusText"))
    host.run("systemctl", "stop", NORTH)
    bench.until(lambda: host.show(SOUTH, "SubState") == "running")


def page(bench, host, path, text):
    fetch = f"""import urllib.request
print(urllib.request.urlopen("http://127.0.0.1:5780{path}").read().decode())"""
    bench.until(lambda: re.search(text, host.run("python3", "-c", fetch, check=False).stdout, re.M))


def test_the_monitor_reaches_a_daemon_through_its_ipc_path_with_a_key(bench, host):
    host.run("systemctl", "start", MONITOR)  # with no file of arguments
    page(bench, host, "/", "<html")

    for name, owner in ("north", "hbf"), ("monitor", "hbf-monitor"):
        host.run("hbf", "keygen", f"/etc/hbf/{name}")
        host.run("chown", owner, f"/etc/hbf/{name}.key")
    configure(host, "north", """security = { key_file = "north.key"; allowed_file = "north.pub";
        readers_file = "monitor.pub"; };""")
    arguments = host.root / "etc/default/hbf-monitor"
    arguments.write_text('ARGS="--key /etc/hbf/monitor.key --daemon-key /etc/hbf/north.pub '
                         'ipc:///run/hbf/north/stats"\n')
    host.run("systemctl", "restart", MONITOR)
    page(bench, host, "/metrics", r"^hbf_up\b.* 0$")
    host.run("systemctl", "start", NORTH)
    page(bench, host, "/metrics", r"^hbf_up\b.* 1$")
    host.run("systemctl", "stop", MONITOR)
    assert (host.show(MONITOR, "ActiveState"), host.show(MONITOR, "NRestarts")) == ("inactive", "0")

    arguments.write_text("ARGS=--no-such-flag\n")
    host.run("systemctl", "start", MONITOR, check=False)
    bench.until(lambda: host.show(MONITOR, "SubState") == "failed")
    assert host.show(MONITOR, "NRestarts") == "0"
