"""A daemon with keys, against right and wrong peers: bare sockets, the tools and Python."""

import contextlib
import json
import os
import signal
import socket
import time

import hbf
import pytest
import zmq
from conftest import PATIENCE_S
from scene import gaussian

SECURITY = ('security = { key_file = "daemon.key"; allowed_file = "allowed"; '
            'readers_file = "reader.pub"; };')
CSI = gaussian(3, 2, 32)
# Each is a peer's own key, and the one that it takes for the daemon's.
RIGHT, READER = ("radio", "daemon"), ("reader", "daemon")
WRONG = {"no key": None, "unlisted key": ("stranger", "daemon"),
         "another daemon's key": ("radio", "stranger")}


@pytest.fixture
def bench(bench):
    for name in "daemon", "radio", "reader", "stranger":
        assert bench.run("keygen", bench.folder / name).returncode == 0
    (bench.folder / "allowed").write_bytes((bench.folder / "radio.pub").read_bytes())
    return bench


def files(bench, names):
    return bench.folder / f"{names[0]}.key", bench.folder / f"{names[1]}.pub"


def keys(bench, names=RIGHT):
    return hbf.Keys(*files(bench, names))


def flags(bench, names=RIGHT):
    own, daemon = files(bench, names)
    return "--key", own, "--daemon-key", daemon


def key_in(bench, name):
    return (bench.folder / name).read_text().split()[1]


def peer(bench, kind, endpoint, binds, names):
    made = bench.socket(kind)
    if names:
        keys(bench, names).apply(made)
    if kind == zmq.SUB:
        made.subscribe(b"")
    (made.bind if binds else made.connect)(endpoint)
    return made


def stats_when(bench, condition):
    def ask():
        stats = hbf.stats(bench.stats, timeout=PATIENCE_S, keys=keys(bench))
        return condition(stats) and stats
    return bench.until(ask)


def await_denial(bench, name):
    return stats_when(bench, lambda stats: stats["peers_denied"][name])


def start(bench, **also):
    """A keyword gives that socket a second endpoint, as in the file."""
    path = bench.configure(more=SECURITY)
    text = path.read_text()
    for name, endpoint in also.items():
        first = f'"{getattr(bench, name)}"'
        text = text.replace(first, f'[{first}, "{endpoint}"]')
    path.write_text(text)
    return bench.start("--config", path, program=os.environ["HBFD"])


def start_with_side_door(bench, name, daemon_binds):
    door = f"ipc://{bench.folder}/door"
    return start(bench, **{name: ("@" if daemon_binds else ">") + door}), door


def serve_a_block(bench):
    with hbf.Client(bench.csi, bench.out, bench.stats, timeout=PATIENCE_S,
                    keys=keys(bench)) as client:
        assert client.solve(CSI).values.shape == (3, 2, 4)
        return client.stats()


@pytest.mark.parametrize("daemon_binds", [False, True])
@pytest.mark.parametrize("wrong", [*WRONG, "reader"])
def test_a_wrong_estimator_sends_nothing(bench, wrong, daemon_binds):
    daemon, door = start_with_side_door(bench, "csi", daemon_binds)
    estimator = peer(bench, zmq.XPUB, door, not daemon_binds, WRONG.get(wrong, READER))
    await_denial(bench, "csi")
    estimator.send(hbf.pack(hbf.Message("CSI", CSI, block=7)))
    stats = serve_a_block(bench)
    assert (stats["blocks_in"], stats["rejected"]) == (1, 0) and not estimator.poll(0)
    assert "sockets.csi: denied" in bench.stop(daemon)


@pytest.mark.parametrize("daemon_binds", [False, True])
@pytest.mark.parametrize("wrong", WRONG)
def test_a_wrong_front_end_reads_nothing(bench, wrong, daemon_binds):
    daemon, door = start_with_side_door(bench, "out", daemon_binds)
    front_end = peer(bench, zmq.SUB, door, not daemon_binds, WRONG[wrong])
    assert await_denial(bench, "out")["subscriptions"] == 0
    serve_a_block(bench)
    assert "sockets.out: denied" in bench.stop(daemon) and not front_end.poll(0)


@pytest.mark.parametrize("daemon_binds", [False, True])
@pytest.mark.parametrize("wrong", WRONG)
def test_a_wrong_peer_gets_no_stats(bench, wrong, daemon_binds):
    daemon, door = start_with_side_door(bench, "stats", daemon_binds)
    asker = peer(bench, zmq.DEALER, door, not daemon_binds, WRONG[wrong])

    def ask(stats):
        # The denial takes the socket's only peer away, at any moment and perhaps for good.
        with contextlib.suppress(zmq.Again):
            asker.send_multipart([b"", b"stats"], zmq.DONTWAIT)
        return stats["peers_denied"]["stats"]
    stats_when(bench, ask)
    assert "sockets.stats: denied" in bench.stop(daemon) and not asker.poll(0)


@pytest.mark.parametrize("name, kind", [("csi", zmq.XPUB), ("out", zmq.SUB), ("stats", zmq.REQ)])
def test_a_right_peer_is_found_where_wrong_ones_were(bench, name, kind):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    daemon = start(bench, **{name: f">tcp://localhost:{port}"})
    for names in [*WRONG.values(), RIGHT]:
        before = stats_when(bench, lambda stats: True)["peers_denied"][name]
        bench.context, own = zmq.Context(), bench.context  # only its end frees the port
        try:
            visitor = peer(bench, kind, f"tcp://127.0.0.1:{port}", True, names)
            if names != RIGHT:
                stats_when(bench, lambda stats: stats["peers_denied"][name] >= before + 2)
                continue
            if kind == zmq.REQ:
                visitor.send(b"stats")
            assert visitor.recv()
        finally:
            bench.context.destroy()
            bench.context = own
    bench.stop(daemon)


def test_the_answer_for_an_estimator_that_left_admits_no_other(bench):
    """A reload that reads from a pipe holds the key check back while the estimators change."""
    daemon, allowed = start(bench), bench.folder / "allowed"
    stats_when(bench, lambda stats: True)
    listed = allowed.read_text()
    allowed.unlink()
    os.mkfifo(allowed)

    # The daemon connects to this relay, which cuts the line once the handshake has named its key.
    with socket.socket(socket.AF_UNIX) as relay, socket.socket(socket.AF_UNIX) as inner:
        relay.settimeout(PATIENCE_S)
        relay.bind(str(bench.folder / "c"))
        relay.listen()
        outer, _ = relay.accept()
        daemon.send_signal(signal.SIGHUP)
        with outer, allowed.open("w") as pipe:
            peer(bench, zmq.XPUB, f"ipc://{bench.folder}/inner", True, RIGHT)
            inner.connect(str(bench.folder / "inner"))
            passed = b""
            while b"INITIATE" not in passed:
                ready = zmq.select([outer, inner], [], [], PATIENCE_S)[0]
                source, sink = (outer, inner) if ready[0] == outer.fileno() else (inner, outer)
                data = source.recv(4096)
                sink.sendall(data)
                passed += data
            outer.shutdown(socket.SHUT_WR)
            assert outer.recv(1) == b""
            pipe.write(listed)

    stranger = peer(bench, zmq.XPUB, bench.csi, True, WRONG["unlisted key"])
    stats_when(bench, lambda stats: stranger.poll(0) or stats["peers_denied"]["csi"] >= 3)
    assert not stranger.poll(0)
    bench.stop(daemon)


def test_denials_are_all_counted_but_logged_once_a_second(bench):
    began, daemon = time.monotonic(), start(bench)
    stats_when(bench, lambda stats: True)
    for _ in range(40):
        peer(bench, zmq.SUB, bench.out, False, WRONG["unlisted key"])
    stats = stats_when(bench, lambda stats: stats["peers_denied"]["out"] >= 40)
    log = bench.stop(daemon)
    assert f"denied the key {key_in(bench, 'stranger.pub')}" in log
    assert log.count("sockets.out:") <= 1 + 3 * (time.monotonic() - began + 1)
    assert key_in(bench, "daemon.key") not in log + json.dumps(stats)


def test_sighup_reloads_the_lists_and_refuses_a_damaged_one(bench):
    daemon, allowed = start(bench), bench.folder / "allowed"
    stats_when(bench, lambda stats: True)
    allowed.write_text(allowed.read_text() + (bench.folder / "stranger.pub").read_text())
    (bench.folder / "reader.pub").write_text("# nobody\n")
    daemon.send_signal(signal.SIGHUP)
    assert not stats_when(bench, lambda stats: stats["reloads"])["needs_restart"]
    allowed.write_text("hbf-public-key-1 short\n")
    daemon.send_signal(signal.SIGHUP)
    stats_when(bench, lambda stats: stats["reloads_refused"])

    reader = peer(bench, zmq.SUB, bench.out, False, READER)
    await_denial(bench, "out")
    assert peer(bench, zmq.SUB, bench.out, False, WRONG["unlisted key"]).recv()
    log = bench.stop(daemon)
    assert "is withdrawn" in log and "line 1: a damaged key" in log and not reader.poll(0)


def test_a_new_key_for_the_daemon_waits_for_a_restart(bench):
    daemon = start(bench)
    stats_when(bench, lambda stats: True)
    (bench.folder / "stranger.key").replace(bench.folder / "daemon.key")
    daemon.send_signal(signal.SIGHUP)
    stats_when(bench, lambda stats: stats["needs_restart"])
    assert "the daemon's key has changed" in bench.stop(daemon)


def test_every_tool_works_with_keys(bench):
    daemon, path = start(bench), bench.folder / "run.hbfrec"
    watch = bench.start("watch", "--out", bench.out, "--count", 5, *flags(bench, READER))
    record = bench.start("record", path, "--csi", bench.csi, "--out", bench.out, "--count", 200,
                         *flags(bench, ("daemon", "daemon")))
    feed = bench.feed("--kind", "ecsi", "--rate", 200, *flags(bench))
    assert " RF " in bench.finish(watch).stdout and bench.finish(record).returncode == 0
    feed.terminate()
    assert bench.finish(feed).returncode == 0
    recorded = bench.run("watch", path).stdout
    assert " ECSI " in recorded and " BB " in recorded

    status = bench.run("status", "--stats", bench.stats, "--json", *flags(bench, READER))
    before = json.loads(status.stdout)["blocks_in"]
    assert bench.finish(bench.feed(path, "--speed", 0, *flags(bench))).returncode == 0
    stats = stats_when(bench, lambda stats: stats["blocks_in"] > before)
    assert stats["peers_denied"]["out"] == stats["peers_denied"]["stats"] == 0
    bench.stop(daemon)


def test_a_silent_daemon_makes_every_client_mention_keys(bench):
    start(bench)
    stats_when(bench, lambda stats: True)
    path = bench.folder / "run.hbfrec"
    for words in (["status", "--stats", bench.stats, "--timeout"],
                  ["watch", "--out", bench.out, "--seconds"],
                  ["feed", "--csi", bench.csi, "--timeout"],
                  ["record", path, "--side", "out", "--out", bench.out, "--seconds"]):
        done = bench.run(*words, 0.2)
        assert done.returncode == 1 and "needs --key and --daemon-key" in done.stderr
    done = bench.run("record", path, "--csi", bench.csi, *flags(bench))
    assert done.returncode == 1 and "the daemon's own secret key" in done.stderr
    with pytest.raises(hbf.Timeout, match="hbf.Keys"):
        hbf.Client(bench.csi, bench.out, bench.stats, timeout=0.2)
    with hbf.FrontEnd(bench.out, timeout=0.2, keys=keys(bench, WRONG["unlisted key"])) as wrong:
        with pytest.raises(hbf.Timeout, match="allow this key"):
            wrong.receive()
    with hbf.Estimator(bench.csi, timeout=0.2) as wrong:
        with pytest.raises(hbf.Timeout, match="hbf.Keys"):
            wrong.send_csi(CSI)


def test_python_gives_up_when_it_is_denied_before_it_can_ask(bench, monkeypatch):
    class DeniedLink(hbf.sockets.Link):
        def __init__(self, *words, **options):
            super().__init__(*words, **options)
            bench.until(lambda: not self.socket.poll(0, zmq.POLLOUT))

    start(bench)
    monkeypatch.setattr(hbf.status, "Link", DeniedLink)
    with pytest.raises(hbf.Timeout, match="allow this key"):
        hbf.stats(bench.stats, timeout=0.05, keys=keys(bench, WRONG["unlisted key"]))


def test_python_names_a_wrong_key_file_and_warns_of_an_open_one(bench):
    secret, public = files(bench, RIGHT)
    for pair, text in [((secret, secret), "one public key"), ((public, public), "one secret key"),
                       ((secret, bench.folder / "none"), "No such file")]:
        with pytest.raises(hbf.Error, match=text) as raised:
            hbf.Keys(*pair)
        assert key_in(bench, secret.name) not in str(raised.value)
    secret.write_text(f"# the radio\r\n{secret.read_text()}", encoding="utf-16")
    secret.chmod(0o644)
    start(bench)
    with pytest.warns(UserWarning, match="chmod 600"):
        serve_a_block(bench)


def test_python_does_not_bind_over_a_file_or_a_live_socket(bench):
    start(bench)
    stats_when(bench, lambda stats: True)
    for endpoint in bench.stats, f"ipc://{bench.folder}/allowed":
        with pytest.raises(hbf.Error, match="a file or a live socket is there"):
            hbf.Estimator(endpoint)
    assert (bench.folder / "allowed").is_file() and serve_a_block(bench)
