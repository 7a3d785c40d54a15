"""hbf watch, live and on a recording."""

import pathlib
import signal

import pytest

VERSION_1 = pathlib.Path(__file__).with_name("version1.hbfrec")
LAST_FRAME = 64 + 1 * 2 * 2 * 8


def test_it_prints_a_setting_and_then_its_weights(bench):
    bench.daemon()
    watch = bench.start("watch", "--out", bench.out)
    setting = watch.stdout.readline().split()
    assert setting[1] == "RF" and setting[-3:] == ["antennas=32", "chains=4", "states=64"]
    assert bench.finish(bench.feed("--blocks", 1, "--cov-every", 0)).returncode == 0
    weights = next(line.split() for line in watch.stdout if " BB " in line)
    assert weights[2:7] == ["cell=0", "block=0", setting[4], "subbands=16", "users=4"]
    watch.send_signal(signal.SIGINT)
    assert bench.finish(watch).returncode == 0


def test_version_1_still_opens(bench):
    done = bench.run("watch", VERSION_1)
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout == VERSION_1.with_suffix(".txt").read_text()
    assert bench.run("watch", VERSION_1, "--count", 1).stdout.count("\n") == 1


@pytest.mark.parametrize("damage, lost", [
    (lambda data, last: data[:-1], 1), (lambda data, last: data[:-last - 5], 1),
    (lambda data, last: data[:-last - 8] + 8 * b"\xff" + data[-last:], 1),
    (lambda data, last: data + bytes(100), 0)])
def test_a_damaged_end_keeps_the_whole_messages(bench, damage, lost):
    path = bench.folder / "cut"
    path.write_bytes(damage(VERSION_1.read_bytes(), LAST_FRAME))
    whole = VERSION_1.with_suffix(".txt").read_text().splitlines()
    done = bench.run("watch", path)
    assert done.returncode == 0 and "cut short" in done.stderr
    assert done.stdout.splitlines() == whole[:len(whole) - lost]


@pytest.mark.parametrize("content, text", [
    (b"HBF-REC\n\2" + bytes(7), "version 2"), (b"HBF-", "not an hbf recording"), (b"", "empty")])
def test_other_files_are_refused(bench, content, text):
    (bench.folder / "other").write_bytes(content)
    done = bench.run("watch", bench.folder / "other")
    assert done.returncode == 1 and text in done.stderr


def test_silence_is_an_error(bench):
    done = bench.run("watch", "--out", bench.out, "--seconds", 0.05)
    assert done.returncode == 1 and "nothing came" in done.stderr
