"""hbf keygen, and how the tools read its files."""

import resource
import signal
import stat

import pytest
import zmq


def test_a_pair_belongs_together_and_only_its_owner_can_read_the_secret(bench):
    done = bench.run("keygen", bench.folder / "radio", umask=0)
    secret, public = bench.folder / "radio.key", bench.folder / "radio.pub"
    assert done.returncode == 0 and str(secret) in done.stdout and str(public) in done.stdout
    assert [stat.S_IMODE(path.stat().st_mode) for path in (secret, public)] == [0o600, 0o644]
    tag, key, label = secret.read_bytes().split()
    assert (tag, label) == (b"hbf-secret-key-1", b"radio")
    assert public.read_bytes().split() == [b"hbf-public-key-1", zmq.curve_public(key), label]
    assert key.decode() not in done.stdout + done.stderr
    bench.run("keygen", bench.folder / "other")
    assert key not in (bench.folder / "other.key").read_bytes()


@pytest.mark.parametrize("name", ["radio.key", "radio.pub"])
def test_nothing_is_overwritten_and_no_half_is_left(bench, name):
    (bench.folder / name).write_text("precious")
    done = bench.run("keygen", bench.folder / "radio")
    assert done.returncode == 1 and "never overwritten" in done.stderr
    assert {path.name: path.read_text() for path in bench.folder.iterdir()} == {name: "precious"}


def test_a_full_disk_leaves_no_file(bench):
    def limit():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (20, 20))
    done = bench.run("keygen", bench.folder / "radio", preexec_fn=limit)
    assert done.returncode == 1 and "cannot write" in done.stderr
    assert not list(bench.folder.iterdir())


@pytest.mark.parametrize("tool", [["status"], ["watch"], ["feed"], ["record", "new.hbfrec"]])
def test_mistakes_with_keys_are_named_and_quote_no_secret(bench, tool):
    bench.run("keygen", "a", cwd=bench.folder)
    secret = (bench.folder / "a.key").read_text().split()[1]
    for words, status, text in [
            ("--key a.key", 2, "both --key and --daemon-key"),
            ("--key b.key --daemon-key a.pub", 1, "--key b.key: No such file"),
            ("--key a.pub --daemon-key a.pub", 1, "line 1: a public key; expected a secret one"),
            ("--key a.key --daemon-key a.key", 1, "line 1: a secret key; expected a public one")]:
        done = bench.run(*tool, *words.split(), cwd=bench.folder)
        assert done.returncode == status and text in done.stderr and secret not in done.stderr


def test_a_secret_that_others_can_read_gets_a_warning(bench):
    bench.run("keygen", "a", cwd=bench.folder)
    for mode in 0o600, 0o640:
        (bench.folder / "a.key").chmod(mode)
        done = bench.run("status", "--stats", bench.stats, "--timeout", 0.01, "--key", "a.key",
                         "--daemon-key", "a.pub", cwd=bench.folder)
        assert ("chmod 600" in done.stderr) == (mode == 0o640)
        assert done.returncode == 1 and "Does the daemon allow --key" in done.stderr
