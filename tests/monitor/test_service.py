"""hbf monitor as a server: its command line, its routes, its keys, and its load on a daemon."""

import json
import re
import signal
import socket

import pytest
from watching import Monitor, StandIn, beside


def test_readers_never_reach_the_daemon_and_beams_wait_for_one(bench):
    beams = {"epoch": 7, "codes": [1]}
    with StandIn(bench.stats, stats={"blocks_in": 0, "epoch": 7}, beams=beams) as daemon:
        monitor = Monitor(bench, bench.stats, interval=3600)
        monitor.samples_when(("hbf_up", bench.stats), 1)
        assert daemon.questions == ["stats"]
        assert monitor.request("/beams.json").status == 503
        bench.until(lambda: monitor.state()["chosen"]["beams_epoch"] == 7)
        for path in ["/metrics", "/state.json", "/beams.json"] * 20:
            assert monitor.request(path).status == 200
        assert json.loads(monitor.request("/beams.json").text) == beams
        bench.stop(monitor.process)
    assert daemon.questions == ["stats", "beams"]


def test_a_client_that_stalls_holds_up_nobody(bench):
    monitor = Monitor(bench, bench.stats)
    host, port = monitor.address.split(":")
    with socket.create_connection((host, port)) as stalled:
        stalled.sendall(b"GET /metrics HTTP/1.1\r\nHo")
        bench.daemon()
        monitor.samples_when(("hbf_up", bench.stats), 1)
        bench.stop(monitor.process)


def test_routes(bench):
    monitor = Monitor(bench, "--allow-host", "lab.example", bench.stats)
    page = monitor.request("/")
    assert page.getheader("Content-Type") == "text/html; charset=utf-8"
    assert "default-src 'none'" in page.getheader("Content-Security-Policy")
    files = re.findall(r'(?:src|href)="(.*?)"', page.text)
    for name in files:  # the list grows by each script's imports
        found = monitor.request(f"/{name}")
        assert found.status == 200, name
        files += set(re.findall(r'from "\./(.*?)"', found.text)) - set(files)
    assert "pattern.js" in files

    assert monitor.request("/metrics", "HEAD").text == ""
    for path in "/nothing", "/../CMakeLists.txt", "/beams.json?daemon=nobody":
        assert monitor.request(path).status == 404
    assert monitor.request("/metrics", "POST").status == 405
    assert monitor.request("/metrics", body="ignored").status == 200
    for host, status in ("localhost:1", 200), ("Lab.example", 200), ("other.example", 403):
        assert monitor.request("/metrics", headers={"Host": host}).status == status


def test_a_port_in_use_is_an_error_and_a_restart_takes_its_own_again(bench):
    first = Monitor(bench, bench.stats)
    first.request("/metrics", "POST")  # the monitor closes this connection, which then lingers
    done = bench.run("monitor", "--listen", first.address, bench.stats)
    assert done.returncode == 1 and "Address already in use" in done.stderr
    bench.stop(first.process)
    assert Monitor(bench, bench.stats, listen=first.address).request("/").status == 200


@pytest.mark.parametrize("words, complaint", [
    (["--listen", "5780"], "HOST:PORT"), (["--listen", "localhost:65536"], "HOST:PORT"),
    (["--listen", ":5780"], "HOST:PORT"), (["--listen", "::1:5780"], "HOST:PORT"),
    (["north"], "NAME=ENDPOINT"), (["=ipc://s"], "the name"), (["a=127.0.0.1:1"], "tcp://"),
    (["a=ipc://s", "a=ipc://t"], "twice"), (["--key", "k"], "both"),
    ([f"ipc://{index}" for index in range(65)], "more than 64")])
def test_a_wrong_command_line(bench, words, complaint):
    done = bench.run("monitor", *words, cwd=bench.folder)
    assert done.returncode == 2 and complaint in done.stderr


def test_a_daemon_may_connect_to_the_monitor(bench):
    monitor = Monitor(bench, f"lab=@{bench.stats}", timeout=0.2)
    bench.until(lambda: monitor.state()["chosen"]["condition"] == "gone")
    bench.stats = f">{bench.stats}"
    bench.daemon()
    monitor.samples_when(("hbf_up", "lab"), 1)


def test_each_daemon_has_its_key_and_may_admit_the_monitor_later(bench):
    south, keys = beside(bench, "south"), bench.folder
    for name in "north", "south", "monitor", "radio":
        assert bench.run("keygen", keys / name).returncode == 0

    def security(name, allowed):
        return (f'security = {{ key_file = "{keys}/{name}.key"; '
                f'allowed_file = "{keys}/{allowed}.pub"; }};')
    bench.daemon(more=security("north", "monitor"))
    unwilling = south.daemon(more=security("south", "radio"))
    words = "--key", keys / "monitor.key", "--daemon-key", keys, f"north={bench.stats}"
    monitor = Monitor(bench, *words, f"south={south.stats}", timeout=1)
    monitor.samples_when(("hbf_up", "north"), 1)
    bench.until(lambda: "denied" in unwilling.stderr.readline())
    assert monitor.samples()["hbf_up", "south"] == 0
    south.configure(more=security("south", "monitor"))
    unwilling.send_signal(signal.SIGHUP)
    monitor.samples_when(("hbf_up", "south"), 1)

    done = bench.run("monitor", *words, f"west={south.stats}")
    assert done.returncode == 1 and "west.pub" in done.stderr
