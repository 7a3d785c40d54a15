"""hbf inspect, against numpy, hbf solve and the daemon."""

import json
import os
import re
import struct

import numpy as np
import pytest

from channel_files import gaussian, npy, pairs
from conftest import HEADER

CHANNEL = gaussian(6, 3, 2, 8)


def saved(bench, channel):
    npy(bench.folder / "in", H=channel)
    return bench.folder / "in"


def inspect(bench, *words):
    done = bench.run("inspect", *words, "--json")
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def faulty_channel():
    channel = 1e-6 * gaussian(20, 3, 3, 12)
    channel[:, :, 1] *= 10
    channel[..., 2], channel[..., 9] = 0, channel[..., 9] / 30
    channel[4, 1, 2, 5], channel[7, :, :, 6], channel[11] = np.inf, np.nan, 0
    return channel


def test_powers_and_faults(bench):
    channel = faulty_channel()
    found = inspect(bench, saved(bench, channel))
    power = np.where(np.isfinite(channel), abs(channel.astype(complex)) ** 2, np.nan)
    assert found["shape"] == {"blocks": 20, "subbands": 3, "users": 3, "antennas": 12}
    assert found["mean_power"] == pytest.approx(np.nanmean(power), 1e-6, 0)
    for name, others in ("users", (0, 1, 3)), ("antennas", (0, 1, 2)):
        shares = [0 if each["power_db"] is None else 10 ** (each["power_db"] / 10)
                  for each in found[name]]
        assert np.allclose(shares, np.nanmean(power, others) / np.nanmean(power))
        assert [each["non_finite"] for each in found[name]] == list(np.isnan(power).sum(others))
    assert found["dead_antennas"] == [2, 9] and found["non_finite"] == 10
    assert found["non_finite_blocks"] == {"count": 2, "first": [4, 7]}
    assert found["silent_blocks"] == {"count": 1, "first": [11]}
    assert found["snr_db"] == 10
    assert found["noise"] == pytest.approx(np.nanmean(power) / 10, 1e-6, 0)


def test_the_page_says_the_same(bench):
    path = saved(bench, faulty_channel())
    page, found = bench.run("inspect", path).stdout, inspect(bench, path)
    for text in ("dead antennas  2, 9 ", "10 of 2160 entries", "2 of 20 blocks: 4, 7\n",
                 "2 of 12 antennas: 6 (9), 5 (1)\n", "1 of 20 blocks: 11\n", "an SNR of 10.0 dB",
                 "19 of 20 blocks and 3 of 3 subbands", f"{found['fully_digital']:.2f} bit/s/Hz"):
        assert text in page
    shown = {(int(chains), analog, connection): float(rate)
             for chains, analog, cells in re.findall(r"\n +(\d+)  (\w+) +(.*%)", page)
             for connection, rate in zip(["full", "fixed", "dynamic"], cells.split()[::2])}
    assert shown == {(each["chains"], each["analog"], each["connection"]):
                     round(each["sum_rate"], 2) for each in found["rates"]}
    assert {chains for chains, _, _ in shown} == {2, 3, 6, 12}
    assert page.splitlines()[-1] == found["configuration"]


def test_conditioning(bench):
    channel = gaussian(5, 3, 3, 8) * np.array([[1], [100], [1]], "f4")
    found = inspect(bench, saved(bench, channel))["conditioning_db"]
    levelled = channel / np.linalg.norm(channel, axis=-1, keepdims=True)
    for name, matrices in ("as_stored", channel), ("equal_power", levelled):
        values = 20 * np.log10(np.linalg.cond(matrices.astype(complex)))
        assert found[name] == pytest.approx({"median": np.median(values), "worst": values.max()},
                                            abs=1e-3)
    channel[2, 1, 0] = channel[2, 1, 2]
    assert inspect(bench, saved(bench, channel))["conditioning_db"]["as_stored"]["worst"] is None


def test_rates_are_those_of_hbf_solve(bench):
    flags = saved(bench, CHANNEL), "--snr-db", 3, "--phase-states", 4

    def solved(*words):
        done = bench.run("solve", *flags, "--out", bench.folder, *words)
        return pytest.approx(float(re.search(r"mean sum rate +(\S+)", done.stdout)[1]), abs=1e-3)
    found = inspect(bench, *flags, "--chains", "2,3")
    assert found["fully_digital"] == solved("--method", "digital") and len(found["rates"]) == 12
    for each in found["rates"]:
        assert each.pop("sum_rate") == solved(*(f"--{key}={each[key]}" for key in each))


def test_the_sample_is_bounded_and_spread(bench):
    """Only every fourth subband has a signal, and only the file's second half a strong one."""
    channel = np.zeros((5000, 128, 1, 1), "c8")
    channel[:2500, ::4], channel[2500:, ::4] = 1, np.sqrt(7)
    found = inspect(bench, saved(bench, channel), "--noise", 1)
    assert found["sample"] == {"blocks": 64, "subbands": 32, "covariance_blocks": 1250}
    assert found["fully_digital"] == pytest.approx((1 + 3) / 2 / 4, rel=0.15)
    assert inspect(bench, bench.folder / "in", "--blocks", 3)["sample"]["blocks"] == 3


@pytest.mark.parametrize("channel, text", [
    (faulty_channel(), 'source = "instant"; }; calibration = { dead_antennas = [2, 9]; };'),
    (CHANNEL[:1, :1].repeat(9, 0), 'source = "tracked"; };'),
    (gaussian(4, 1, 5, 2), "chains = 2;")])
def test_the_daemon_serves_the_file_with_the_last_line(bench, channel, text):
    path = saved(bench, channel)
    line = bench.run("inspect", path).stdout.splitlines()[-1]
    assert text in line
    (bench.folder / "conf").write_text(f"""{line}
        sockets = {{ csi = "{bench.csi}"; out = "{bench.out}"; stats = "{bench.stats}"; }};""")
    bench.start("--config", bench.folder / "conf", program=os.environ["HBFD"])
    assert bench.finish(bench.feed(path, "--cov-every", 0)).returncode == 0
    stats = bench.stats_when(lambda stats: stats["blocks_in"] == len(channel) and stats["sum_rate"])
    assert stats["rejected"] == 0


def test_a_file_with_no_signal(bench):
    path = saved(bench, np.full((2, 1, 1, 3), np.nan, "c8"))
    found = inspect(bench, path)
    assert found["non_finite"] == 6 and found["dead_antennas"] == [0, 1, 2] and "rates" not in found
    done = bench.run("inspect", path)
    assert "no rates" in done.stderr and "6 of 6 entries" in done.stdout


@pytest.mark.parametrize("flags, status, text", [
    ("--chains 9", 1, "8 antennas"), ("--chains 0", 2, "integers from 1"),
    ("--noise 1 --snr-db 3", 2, "not both"), ("--grouping runs", 2, "needs --users"),
    ("--phase-states 1", 2, "2 or more")])
def test_errors(bench, flags, status, text):
    done = bench.run("inspect", saved(bench, CHANNEL), *flags.split())
    assert done.returncode == status and text in done.stderr


def message(block, kind=b"CSI ", cell=0, scale=0):
    payload = (pairs(block / scale, "<i2") if scale else block).tobytes()
    return HEADER.pack(b"HBF1", kind, cell, bool(scale), 0, 0, 0, 1, *block.shape, block.shape[-1],
                       0, scale, len(payload), 0) + payload


def recorded(bench, frames):
    (bench.folder / "run").write_bytes(b"HBF-REC\n" + struct.pack("<II", 1, 0) + b"".join(
        struct.pack("<QQ", 1, len(frame)) + frame for frame in frames))
    return bench.folder / "run"


def test_a_recording_s_csi_is_a_channel(bench):
    channel = np.round(CHANNEL * 64) / 64
    frames = [message(block, scale=index % 2 / 64) for index, block in enumerate(channel)]
    paths = recorded(bench, [message(channel[0], b"BB  "), *frames]), saved(bench, channel)
    found = [{**inspect(bench, path), "file": 0} for path in paths]
    assert found[0] == found[1]
    for index, path in enumerate(paths):
        bench.run("solve", path, "--chains", 2, "--noise", 1, "--out", bench.folder / str(index))
    assert np.array_equal(*(np.load(bench.folder / name / "weights.npy") for name in "01"))


@pytest.mark.parametrize("frames, texts", [
    ([message(CHANNEL[0], b"ECSI"), b"junk"], ["no CSI", "0 CSI, 1 ECSI", "1 other"]),
    ([message(CHANNEL[0]), message(CHANNEL[0, :, :1])], ["message 1: cell 0, subbands 3, users 1"]),
    ([message(CHANNEL[0]), message(CHANNEL[0], cell=4)], ["differ", "2 CSI", "cell 4"])])
def test_any_other_recording_is_described(bench, frames, texts):
    done = bench.run("inspect", recorded(bench, frames))
    assert done.returncode == 1 and all(text in done.stderr for text in texts)
