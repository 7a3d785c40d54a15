"""Which addresses the daemon takes, and what it does with an ipc path."""

import grp
import os
import socket
import stat

import pytest

HBFD = os.environ["HBFD"]
KEYS = 'security = { key_file = "d.key"; allowed_file = "d.pub"; };'


def check(bench, text):
    """--check opens no socket, so the text may name any address."""
    path = bench.folder / "check.conf"
    path.write_text("array = { antennas = 4; chains = 2; }; precoder = { noise = 1; };\n" + text)
    return bench.run("--check", "--config", path, program=HBFD)


def serving(bench, **options):
    daemon = bench.daemon(**options)
    bench.stats_when(lambda stats: True)
    return daemon


def refused(bench):
    done = bench.finish(bench.daemon())
    assert done.returncode == 1
    return done.stderr


@pytest.mark.parametrize("host", [
    "0.0.0.0", "*", "eth0", "lo", "192.0.2.1", "radio.example", "localhost.example", "[::]",
    "127.0.0.1.example", "127.1", "0127.0.0.1", "[::ffff:192.0.2.1]", "127.0.0.1:0;192.0.2.1",
    "127.0.0.1;a", "192.0.2.1:0;127.0.0.1", "127.100.100.1001"])
def test_an_address_beyond_loopback_needs_keys_or_insecure(bench, host):
    for name, prefix in ("csi", ""), ("out", ">"), ("stats", "@"):
        endpoint = f"{prefix}tcp://{host}:5700"
        sockets = f'sockets = {{ {name} = ["ipc://a", "{endpoint}"]; }};'
        done = check(bench, sockets)
        assert done.returncode == 1 and f":2: sockets.{name}: {endpoint} " in done.stderr
        assert "security.key_file" in done.stderr and "security.insecure = true" in done.stderr
    assert check(bench, sockets + "security = { insecure = true; };").returncode == 0
    bench.run("keygen", bench.folder / "d")
    assert check(bench, sockets + KEYS).returncode == 0


def test_loopback_needs_neither(bench):
    done = check(bench, 'sockets = { csi = ["tcp://localhost:1", "@tcp://127.9.8.7:1", '
                        '"ipc://@a", "@ipc:///a"]; };')
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize("text, problem", [
    ('security = { key_file = "d.key"; };', "security.allowed_file: missing"),
    ('security = { allowed_file = "d.pub"; };', "security.key_file: missing"),
    ('security = { readers_file = "d.pub"; insecure = true; };', "security.key_file: missing"),
    *((f"sockets = {{ ipc_mode = {mode}; }};", "sockets.ipc_mode: bad value")
      for mode in ('"rw"', '"0668"', '"4660"', '""', '"66"', "0660")),
    *((f'sockets = {{ ipc_group = "{group}"; }};', "sockets.ipc_group: no such group")
      for group in ("no such", "-1", "4294967296"))])
def test_a_setting_that_would_not_protect_is_named(bench, text, problem):
    done = check(bench, text)
    assert done.returncode == 1 and problem in done.stderr


@pytest.mark.parametrize("text, umask, mode", [
    ("", 0, 0o660), ('ipc_mode = "600";', 0, 0o600), ('ipc_mode = "0666";', 0o077, 0o666)])
def test_an_ipc_socket_has_the_mode_asked_for_whatever_the_umask(bench, text, umask, mode):
    bench.csi = "@" + bench.csi
    daemon = serving(bench, sockets=text, umask=umask)
    assert {(bench.folder / name).stat().st_mode for name in "cos"} == {stat.S_IFSOCK | mode}
    bench.stop(daemon)
    assert [path.name for path in bench.folder.iterdir()] == ["hbfd.conf"]


def test_an_ipc_socket_has_the_group_asked_for(bench):
    groups = [group for group in grp.getgrall() if group.gr_gid != os.getegid()
              and (os.geteuid() == 0 or group.gr_gid in os.getgroups())]
    if not groups:
        pytest.skip("this user has one group")
    for name in groups[0].gr_name, groups[0].gr_gid:
        daemon = serving(bench, sockets=f'ipc_group = "{name}";')
        assert (bench.folder / "o").stat().st_gid == groups[0].gr_gid
        bench.stop(daemon)


@pytest.mark.parametrize("abstract", [False, True])
def test_a_second_daemon_is_refused_and_the_first_goes_on(bench, abstract):
    if abstract:
        bench.out = f"ipc://@{bench.folder}/o"
    first = serving(bench)
    files = {path: path.stat().st_ino for path in bench.folder.iterdir()}
    assert f"sockets.stats: cannot bind {bench.stats}: another hbfd is using it" in refused(bench)
    bench.stats += "2"
    assert f"sockets.out: cannot bind {bench.out}: another" in refused(bench)
    assert {path: path.stat().st_ino for path in bench.folder.iterdir()} == files
    assert bench.decode(bench.subscribe(bench.out).recv()).kind == "RF"
    assert ("any local user can connect" in bench.stop(first)) == abstract


def test_what_a_killed_daemon_left_goes_to_exactly_one_of_its_successors(bench):
    killed = serving(bench)
    killed.kill()
    killed.wait()
    assert (bench.folder / "s").is_socket() and (bench.folder / "s.lock").exists()
    rivals = [bench.start("--config", bench.folder / "hbfd.conf", program=HBFD) for _ in range(4)]
    bench.until(lambda: [rival.poll() for rival in rivals].count(1) == 3)
    bench.stats_when(lambda stats: True)
    bench.stop(next(rival for rival in rivals if rival.poll() is None))


def test_no_file_and_no_live_socket_is_deleted(bench):
    path, lock = bench.folder / "o", bench.folder / "o.lock"
    for file in path, lock:
        file.write_text("precious")
    assert "a file that is no socket is there" in refused(bench)
    assert path.read_text() == lock.read_text() == "precious"
    path.unlink()
    path.symlink_to("nowhere")
    assert "a file that is no socket is there" in refused(bench) and path.is_symlink()
    path.unlink()
    with socket.socket(socket.AF_UNIX) as other:
        other.bind(str(path))
        other.listen()
        assert "another process is using it" in refused(bench) and path.is_socket()


def test_a_path_that_is_too_long_is_not_cut_short(bench):
    bench.out += "o" * 108
    assert "longer than 107 bytes" in refused(bench)


def test_a_port_in_use_is_named(bench):
    with socket.create_server(("127.0.0.1", 0)) as other:
        bench.out = f"tcp://127.0.0.1:{other.getsockname()[1]}"
        assert f"sockets.out: cannot bind {bench.out}: the port is in use" in refused(bench)
