"""The saved beams, a full disk, a blocked log, and the state in the stats."""

import os
import pathlib
import resource
import shutil
import zlib

import numpy as np
import pytest

from conftest import Link, covariance_of, rayleigh

CHANNEL = rayleigh(1, 2, 3, 8)
STATE = 'state = { directory = "state"; period_s = 0.01; };'
TRACKED = 'source = "tracked"; period_blocks = 1; forgetting = 0.999;'


def start(bench, **settings):
    return bench.daemon(8, **{"more": STATE} | settings), Link(bench)


def saved_run(bench, **settings):
    daemon, link = start(bench, **settings)
    setting = link.steer(covariance_of(CHANNEL))
    bench.stats_when(lambda stats: stats["saves"] == 1)
    daemon.kill()
    daemon.wait()
    link.close()
    return setting, bench.folder / "state/cell-0.state"


@pytest.mark.parametrize("connection", ["full", "dynamic"])
def test_after_sigkill_the_same_beams_come_under_a_new_epoch(bench, connection):
    array = f'connection = "{connection}";'
    before, _ = saved_run(bench, array=array)
    _, link = start(bench, array=array)
    assert np.array_equal(link.first.payload, before.payload) and link.first.epoch > before.epoch


def test_version_1_gives_its_beams_and_its_covariance(bench):
    """It was tracked on CHANNEL. Without the covariance, the next block alone would steer."""
    (bench.folder / "state").mkdir()
    shutil.copy(pathlib.Path(__file__).with_name("version1.state"),
                bench.folder / "state/cell-0.state")
    daemon, link = start(bench, analog=TRACKED)
    link.precode(rayleigh(2, 2, 3, 8))
    assert np.array_equal(link.next("RF", after=link.first.epoch).payload, link.first.payload)
    assert "resuming" in bench.stop(daemon)


def test_the_tracked_covariance_is_saved_at_the_end(bench):
    daemon, link = start(bench, analog=TRACKED, precoder='method = "subspace";',
                         more=STATE.replace("0.01", "1000"))
    for _ in range(3):
        link.precode(CHANNEL)
        setting = link.next("RF", after=max(link.settings))
    bench.stop(daemon)
    saved = (bench.folder / "state/cell-0.state").read_bytes()
    assert int.from_bytes(saved[16:24], "little") == setting.epoch
    covariance = np.frombuffer(saved, "<c8", 64, 48 + 8 * 32).reshape(8, 8)
    assert np.allclose(covariance, covariance_of(CHANNEL), atol=1e-5)


def with_an_infinite_entry(old):
    rest = old[16:48] + np.float32(np.inf).tobytes() + old[52:]
    return old[:12] + zlib.crc32(rest).to_bytes(4, "little") + rest


@pytest.mark.parametrize("spoil, settings, cause", [
    (lambda old: old[:-1], {}, "damaged"), (lambda old: b"", {}, "damaged"),
    (lambda old: old[:60] + bytes([old[60] ^ 1]) + old[61:], {}, "damaged"),
    (lambda old: old[:8] + b"\2" + old[9:], {}, "version"), (bytes, {"chains": 2}, "another array"),
    (with_an_infinite_entry, {}, "other beams"),
    (bytes, {"more": STATE + 'calibration = { sense = "lag"; };'}, "calibration")])
def test_a_file_that_does_not_fit_is_set_aside(bench, spoil, settings, cause):
    before, path = saved_run(bench)
    content = spoil(path.read_bytes())
    path.write_bytes(content)
    daemon, link = start(bench, **settings)
    assert not np.array_equal(link.first.payload[:8], before.payload[:8])
    assert [aside.read_bytes() for aside in path.parent.glob("*.unused-*")] == [content]
    assert any("warning" in line and cause in line for line in bench.stop(daemon).splitlines())


def test_a_full_disk_keeps_the_old_file_and_the_blocks_flowing(bench):
    daemon, link = start(bench)
    link.steer(covariance_of(CHANNEL))
    bench.stats_when(lambda stats: stats["saves"] == 1)
    path = bench.folder / "state/cell-0.state"
    content = path.read_bytes()
    resource.prlimit(daemon.pid, resource.RLIMIT_FSIZE, (9, 9))
    link.steer(covariance_of(rayleigh(2, 2, 3, 8)))
    bench.stats_when(lambda stats: stats["saves_failed"] > 2)
    link.precode(CHANNEL)
    assert bench.stop(daemon).count("cannot save") == 1
    assert path.read_bytes() == content and list(path.parent.iterdir()) == [path]


def test_a_disk_that_hangs_delays_neither_blocks_nor_stats(bench):
    (bench.folder / "state").mkdir()
    os.mkfifo(bench.folder / "state/cell-0.state.new")
    _, link = start(bench)
    for seed in range(50):
        link.steer(covariance_of(rayleigh(seed, 2, 3, 8)))
        link.precode(CHANNEL)
    stats = bench.stats_when(lambda stats: stats["uptime_s"] > 0.3)
    assert stats["saves"] == stats["saves_failed"] == 0
    link.precode(CHANNEL)


def test_a_blocked_log_delays_nothing(bench):
    reader, writer = os.pipe()
    daemon, link = start(bench, stderr=writer, more="")
    bench.stats_when(lambda stats: True)
    filler = os.open(f"/proc/self/fd/{writer}", os.O_WRONLY | os.O_NONBLOCK)
    with pytest.raises(BlockingIOError):
        for _ in range(10000):
            os.write(filler, bytes(4096))
    link.estimator.send(b"rubbish")
    bench.stats_when(lambda stats: stats["log_lines_dropped"] == 1)
    link.precode(CHANNEL)
    bench.stop(daemon)
    for descriptor in reader, writer, filler:
        os.close(descriptor)


def test_the_state_turns_stale_when_csi_stops(bench):
    _, link = start(bench, more="input = { stale_s = 0.3; };")
    assert bench.stats_when(lambda stats: stats["uptime_s"] > 0.3)["state"] == "waiting"
    for _ in range(2):
        bench.until(lambda: link.precode(CHANNEL)
                    and bench.stats_when(lambda stats: True)["state"] == "serving")
        assert bench.stats_when(lambda stats: stats["state"] == "stale")["block_age_s"] >= 0.3
