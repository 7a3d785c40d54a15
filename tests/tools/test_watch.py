"""hbf watch, and its recordings."""

import pathlib
import signal
import struct

import numpy as np
import pytest
import zmq

VERSION_1 = pathlib.Path(__file__).with_name("version1.hbfrec")


def frames_in(path):
    data = path.read_bytes()
    assert data[:16] == b"HBF-REC\n" + struct.pack("<II", 1, 0)
    frames, offset = [], 16
    while offset < len(data):
        size = struct.unpack_from("<QQ", data, offset)[1]
        frames.append(data[offset + 16:offset + 16 + size])
        offset += 16 + size
    assert offset == len(data)
    return frames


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


def test_a_recording_holds_whole_frames_of_any_kind(bench):
    setting = bench.setting(5, 9, np.eye(2), 4)
    frames = [setting, setting + struct.pack("<II", 99, 2) + b"hi", b"", b"\x1b[2J"]
    out = bench.socket(zmq.XPUB)
    out.bind(bench.out)
    path = bench.folder / "run"
    watch = bench.start("watch", "--out", bench.out, "--record", path, "--count", 4)
    out.recv()
    for frame in frames + [setting]:
        out.send(frame)
    assert "recorded 4 messages" in bench.finish(watch).stdout
    assert frames_in(path) == frames
    printed = bench.run("watch", path).stdout
    assert [line.split()[1] for line in printed.splitlines()] == 2 * ["RF"] + 2 * ["malformed,"]
    assert "\x1b" not in printed


def test_sigint_leaves_a_whole_recording(bench):
    bench.daemon()
    bench.feed()
    path = bench.folder / "run"
    watch = bench.start("watch", "--out", bench.out, "--record", path)
    bench.until(lambda: path.exists() and path.stat().st_size > 20000)
    watch.send_signal(signal.SIGINT)
    done = bench.finish(watch)
    assert done.returncode == 0 and f"recorded {len(frames_in(path))} messages" in done.stdout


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
    path.write_bytes(damage(VERSION_1.read_bytes(), len(frames_in(VERSION_1)[-1])))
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


def test_a_file_is_never_replaced(bench):
    path = bench.folder / "run"
    path.write_text("precious")
    done = bench.run("watch", "--out", bench.out, "--record", path, "--seconds", 0.05)
    assert done.returncode == 1 and "exists" in done.stderr and path.read_text() == "precious"


def test_silence_is_an_error(bench):
    done = bench.run("watch", "--out", bench.out, "--seconds", 0.05)
    assert done.returncode == 1 and "nothing came" in done.stderr
