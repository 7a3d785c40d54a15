"""How the daemon reads key files, seen through --check."""

import os
import pathlib

import pytest
import zmq

SAMPLES = pathlib.Path(__file__).parent / "version1"
SECRET_FILE, LIST = ((SAMPLES / name).read_text() for name in ("daemon.key", "allowed"))
SECRET = SECRET_FILE.splitlines()[-1].split()[1]
LINE = LIST.splitlines()[-1]
KEY = LINE.split()[1]


def check(bench, allowed=LIST.encode(), secret=SECRET_FILE.encode(), mode=0o600):
    (bench.folder / "allowed").write_bytes(allowed)
    (bench.folder / "key").write_bytes(secret)
    (bench.folder / "key").chmod(mode)
    path = bench.configure(more='security = { key_file = "key"; allowed_file = "allowed"; };')
    done = bench.run("--check", "--config", path, program=os.environ["HBFD"])
    assert SECRET not in done.stdout + done.stderr
    return done


@pytest.mark.parametrize("encoding, newline", [
    ("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("utf-16-be", "\n"),
    ("latin-1", "\r")])
def test_version_1_reads_alike_however_it_was_saved_and_joined(bench, encoding, newline):
    def saved(text):
        return text.replace("\n", newline).replace("radio", "Gerät").encode(encoding)
    done = check(bench, saved(LIST) + saved(f"\t{LINE} \n"), saved(SECRET_FILE.strip()))
    public = zmq.curve_public(SECRET.encode()).decode()
    assert f"# security: public key {public}, allowed keys 3, readers 0\n" in done.stdout
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize("text, problem", [
    (SECRET_FILE, "line 2: a secret key; expected a public one"),
    (SECRET, "line 1: expected hbf-public-key-1"),
    (LINE.replace("key-1", "key-2"), "line 1: expected hbf-public-key-1"),
    ("\r\n\r\nhbf-public-key-1", "line 3: a damaged key"),
    *((LINE.replace(KEY, key), "line 1: a damaged key")
      for key in (KEY[1:], KEY + "0", "~" + KEY[1:], "#" * 40)),
    (LINE + LINE, "line 1: two keys"),
    (f"{LINE}\n" * 257, "line 257: more than 256 keys"),
    ("\n" * 2**18, "File too large")], ids=range(11))
def test_a_bad_list_is_refused_with_its_line(bench, text, problem):
    done = check(bench, text.encode())
    assert done.returncode == 1
    assert f"security.allowed_file: {bench.folder}/allowed: {problem}" in done.stderr


def test_the_secret_must_be_one_and_should_be_private(bench):
    for text, problem in ("", "0 keys"), (2 * SECRET_FILE, "2 keys"), (LINE, "a public key"):
        done = check(bench, secret=text.encode())
        assert done.returncode == 1 and problem in done.stderr
    done = check(bench, mode=0o604)
    assert done.returncode == 0 and "warning" in done.stderr and "chmod 600" in done.stderr


def test_an_empty_list_gets_a_warning(bench):
    done = check(bench, b"")
    assert done.returncode == 0 and "holds no key" in done.stderr
