"""hbf record, and hbf feed on what it wrote."""

import pathlib
import resource
import signal
import struct
import time

import numpy as np
import pytest
import zmq
from support.input_link import channels, covariance, native

HEAD = b"HBF-REC\n" + struct.pack("<II", 1, 0)
FRAME = struct.Struct("<QII")
FROM_ESTIMATOR, MORE = 1, 2


def frames_in(path):
    """(time, flags, bytes) of each whole frame."""
    data = path.read_bytes() if path.exists() else b""
    frames, offset = [], len(HEAD)
    while offset + FRAME.size <= len(data):
        time_ns, size, flags = FRAME.unpack_from(data, offset)
        offset += FRAME.size + size
        if offset <= len(data):
            frames.append((time_ns, flags, data[offset - size:offset]))
    return frames


def write_recording(bench, frames):
    path = bench.folder / "made"
    path.write_bytes(HEAD + b"".join(FRAME.pack(time_ns, len(data), flags) + data
                                     for time_ns, flags, data in frames))
    return path


def publisher(bench, endpoint):
    socket = bench.socket(zmq.XPUB)
    socket.bind(endpoint)
    return socket


def record(bench, *words, **options):
    path = bench.folder / "run"
    return path, bench.start("record", path, "--csi", bench.csi, *words, **options)


def finished(bench, process):
    done = bench.finish(process)
    assert done.returncode == 0, done.stderr
    return done


def test_it_keeps_any_frame_of_every_side_and_replays_the_estimators(bench):
    setting = bench.setting(5, 9, np.eye(2), 4)
    first, second, out = (publisher(bench, end) for end in (bench.csi, bench.stats, bench.out))
    path = bench.folder / "run"
    recorder = bench.start("record", path, "--csi", f"{bench.csi},{bench.stats}", "--out",
                           bench.out, "--count", 5)
    messages = [(first, [b"key", b"samples"]), (out, [setting]), (second, [b""]),
                (out, [b"\x1b[2J"]), (first, [b"key", bytes(100000)])]
    for socket in (first, second, out):
        socket.recv()
    for socket, parts in messages:
        before = len(frames_in(path))
        socket.send_multipart(parts)
        bench.until(lambda: len(frames_in(path)) == before + len(parts))
    assert "3 messages from estimators and 2 from the daemon" in finished(bench, recorder).stdout
    assert path.read_bytes().startswith(HEAD)
    assert [frame[1:] for frame in frames_in(path)] == [
        (3, b"key"), (1, b"samples"), (0, setting), (1, b""), (0, b"\x1b[2J"), (3, b"key"),
        (1, bytes(100000))]
    printed = bench.run("watch", path).stdout
    assert [line.split()[1] for line in printed.splitlines()][1:5] == [
        "from", "RF", "from", "malformed,"]
    assert "\x1b" not in printed

    elsewhere = f"ipc://{bench.folder}/replay"
    daemon = bench.subscribe(elsewhere)
    feed = bench.start("feed", path, "--csi", elsewhere, "--speed", 0)
    assert [daemon.recv_multipart() for _ in range(3)] == [
        parts for socket, parts in messages if socket is not out]
    assert "replayed 3 messages" in finished(bench, feed).stdout


def test_sigkill_loses_nothing_that_had_come(bench):
    estimator = publisher(bench, bench.csi)
    path, recorder = record(bench)
    estimator.recv()
    for count in range(20):
        estimator.send(b"%d" % count)
    bench.until(lambda: len(frames_in(path)) == 20)
    recorder.kill()
    done = bench.run("watch", path)
    assert (done.returncode, done.stderr, done.stdout.count("\n")) == (0, "", 20)


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_a_recording_that_is_ended_in_a_flood_replays(bench, ending):
    daemon = bench.daemon()
    path, recorder = record(bench)
    bench.until(path.exists)
    feed = bench.feed("--rate", 0, "--blocks", 200000, "--cov-every", 0, "--subbands", 5)
    bench.until(lambda: path.exists() and path.stat().st_size > 200000)
    recorder.send_signal(ending)
    done = bench.finish(recorder)
    feed.terminate()
    finished(bench, feed)
    bench.stop(daemon)
    count = len(frames_in(path))
    if ending == signal.SIGINT:
        assert done.returncode == 0 and f"recorded {count} messages" in done.stdout

    bench.daemon()
    assert f"replayed {count} " in finished(bench, bench.feed(path, "--speed", 0)).stdout
    assert bench.stats_when(lambda stats: stats["blocks_in"] == count)["rejected"] == 0


def test_feed_does_not_take_the_recorder_for_the_daemon(bench):
    path, recorder = record(bench)
    bench.until(path.exists)
    done = bench.run("feed", "--csi", bench.csi, "--blocks", 5, "--timeout", 0.3)
    assert done.returncode == 1 and "no daemon subscribed" in done.stderr


def steering_daemon(bench):
    return bench.daemon(16, chains=2, more="realtime = { analog_yields = false; };")


def record_ecsi(bench):
    """Blocks 0 to 3, each through a setting of its own. Returns the file and the last weights."""
    estimator, daemon = publisher(bench, bench.csi), steering_daemon(bench)
    estimator.recv()
    path, recorder = record(bench, "--out", bench.out)
    estimator.recv()

    def recorded(kind, least):
        def distinct():
            found = [bench.decode(data) for _, _, data in frames_in(path)]
            found = list({each.epoch: each for each in found if each.kind == kind}.values())
            return len(found) >= least and found[-1]
        return bench.until(distinct)

    for block in range(4):
        channel = channels(1, 2, 16, seed=block)
        if block > 0:
            estimator.send(native(covariance(channel), "COV", block))
        setting = recorded("RF", block + 1)
        matrix = np.exp(2j * np.pi * setting.payload.reshape(16, 2) / setting.states)
        estimator.send(native(channel @ matrix, "ECSI", block, setting.epoch))
        weights = recorded("BB", block + 1).payload
    recorded("ECSI", 4)  # the two sides come by different sockets, in either order
    recorder.terminate()
    finished(bench, recorder)
    bench.stop(daemon)
    estimator.close()
    return path, weights


def replay_to_a_new_daemon(bench, path):
    daemon = steering_daemon(bench)
    front_end = bench.subscribe(bench.out)
    front_end.recv()
    done = finished(bench, bench.feed(path, "--speed", 0))
    assert "replayed 7 messages" in done.stdout
    last = bench.until(lambda: (each := bench.decode(front_end.recv())).kind == "BB"
                       and each.block == 3 and each)
    assert bench.stats_when(lambda stats: True)["rejected"] == 0
    bench.stop(daemon)
    return done, last.payload


def test_ecsi_finds_its_settings_in_a_new_daemon(bench):
    path, recorded = record_ecsi(bench)
    done, replayed = replay_to_a_new_daemon(bench, path)
    assert "4 of 4 ECSI went to a setting with the recorded codes" in done.stdout
    assert done.stderr == "" and np.array_equal(replayed, recorded)

    without_settings = write_recording(bench, [frame for frame in frames_in(path) if frame[1]])
    done, _ = replay_to_a_new_daemon(bench, without_settings)
    assert "0 of 4 ECSI" in done.stdout and "whichever setting was in force" in done.stderr


@pytest.mark.parametrize("speed, gap_s", [(1, 0.2), (0.01, 0.002), (36000, 7200)])
def test_a_message_never_comes_before_its_time(bench, speed, gap_s):
    path = write_recording(bench, [(1, FROM_ESTIMATOR, b"a"),
                                   (1 + int(gap_s * 1e9), FROM_ESTIMATOR, b"b")])
    feed = bench.feed(path, "--speed", speed)
    bench.until(pathlib.Path(bench.csi[len("ipc://"):]).exists)
    start = time.monotonic()
    daemon = bench.subscribe(bench.csi)
    assert [daemon.recv(), daemon.recv()] == [b"a", b"b"]
    assert time.monotonic() - start >= gap_s / speed
    finished(bench, feed)


def test_a_loop_repeats_the_whole_messages_until_interrupted(bench):
    path = write_recording(bench, [(1, FROM_ESTIMATOR, b"a"), (1000000, FROM_ESTIMATOR, b"b"),
                                   (2000000, FROM_ESTIMATOR | MORE, b"key")])
    daemon = bench.subscribe(bench.csi)
    feed = bench.feed(path, "--loop")
    assert b"".join(daemon.recv() for _ in range(7)) == b"abababa"
    feed.send_signal(signal.SIGINT)
    assert finished(bench, feed).stderr.count("cut short") == 1


def test_version_1_replays(bench):
    bench.daemon(4, chains=2)
    done = finished(bench, bench.feed(pathlib.Path(__file__).with_name("version1_both.hbfrec")))
    assert "replayed 3 messages" in done.stdout and "of 2 ECSI" in done.stdout
    stats = bench.stats_when(lambda stats: stats["blocks_in"] == 2)
    assert (stats["covariances_in"], stats["rejected"]) == (1, 0)


def test_replay_explains_what_it_cannot_do(bench):
    bench.subscribe(bench.csi)
    path = write_recording(bench, [(1, 0, b"from the daemon")])
    done = bench.finish(bench.feed(path, "--loop"))
    assert done.returncode == 1 and "no message from an estimator" in done.stderr
    for words in ([path, "--rate", 5], ["--speed", 2]):
        done = bench.finish(bench.feed(*words))
        assert done.returncode == 2 and f"{words[-2]} is " in done.stderr


def test_missing_blocks_are_reported(bench):
    estimator = publisher(bench, bench.csi)
    _, recorder = record(bench, "--count", 3)
    estimator.recv()
    for block in (5, 6, 10):
        estimator.send(native(channels(1, 1, 1), block=block))
    assert "3 block numbers are missing" in finished(bench, recorder).stderr


def test_a_full_disk_is_an_error_and_keeps_what_fitted(bench):
    estimator = publisher(bench, bench.csi)
    path, recorder = record(
        bench, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (2500, 2500)))
    estimator.recv()
    for _ in range(3):
        estimator.send(bytes(1000))
    done = bench.finish(recorder)
    assert done.returncode == 1 and "cannot write" in done.stderr
    assert bench.run("watch", path).stdout.count("\n") == 2


def test_a_file_is_never_replaced(bench):
    (bench.folder / "run").write_text("precious")
    path, recorder = record(bench, "--seconds", 0.05)
    done = bench.finish(recorder)
    assert done.returncode == 1 and "exists" in done.stderr and path.read_text() == "precious"


def test_silence_is_an_error_and_leaves_no_file(bench):
    path, recorder = record(bench, "--seconds", 0.05)
    done = bench.finish(recorder)
    assert done.returncode == 1 and "nothing came" in done.stderr and not path.exists()
